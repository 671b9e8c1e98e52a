using static BitfieldMapper.Benchmarks.QueryBenchmarks;

namespace BitfieldMapper.Benchmarks;

/// <summary>The right order of the first players, worked out with an ordinary sort.</summary>
internal sealed class Standings
{
    private readonly int[] _bestFirst;

    // For each player, how many are better.
    private readonly int[] _better;

    /// <summary>Of the league, by points.</summary>
    public Standings(int players)
        : this(players, id => -(long)PointsOf(id)) { }

    /// <summary>By a key, of which the least is best.</summary>
    public Standings(int players, Func<int, long> keyOf)
    {
        _bestFirst = [.. Enumerable.Range(0, players)];
        var keys = Array.ConvertAll(_bestFirst, id => (Key: keyOf(id), Id: id));
        Array.Sort(keys, _bestFirst);
        _better = new int[players];
        for (var position = 1; position < players; position++)
        {
            var (key, id) = keys[position];
            var ahead = keys[position - 1];
            _better[id] = key == ahead.Key ? _better[ahead.Id] : position;
        }
    }

    public long RankOf(int id) => _better[id] + 1;

    public bool IsTop100(IEnumerable<(RecordId Id, int Value)> top) =>
        top.SequenceEqual(_bestFirst[..100].Select(id => ((RecordId)id, PointsOf(id))));

    public IEnumerable<(long Rank, RecordId Id, int Value)> Page(int skip, int take) => Page(skip, take, PointsOf);

    public bool IsRanking(FieldRanking<int> ranking) => IsRanking(ranking, PointsOf);

    public bool IsRanking<TValue>(FieldRanking<TValue> ranking, Func<int, TValue> valueOf)
    {
        const int take = 10_000;
        return ranking.Count == _bestFirst.Length
            && Enumerable
                .Range(0, _bestFirst.Length / take)
                .All(page => ranking.Page(page * take, take).SequenceEqual(Page(page * take, take, valueOf)));
    }

    public long SortedSetPositionOf(int id) => _better[id] + Array.IndexOf(SortedSetTies(id), id);

    public IEnumerable<SortedSetEntry> SortedSetPage(int skip, int take) =>
        _bestFirst
            .Skip(skip)
            .Take(take)
            .Select((id, i) => new SortedSetEntry(SortedSetTies(id)[skip + i - _better[id]], PointsOf(id)));

    private static int PointsOf(int id) => PlayerOf(id).Points;

    private IEnumerable<(long Rank, RecordId Id, TValue Value)> Page<TValue>(
        int skip,
        int take,
        Func<int, TValue> valueOf
    ) => _bestFirst.Skip(skip).Take(take).Select(id => (RankOf(id), (RecordId)id, valueOf(id)));

    // A sorted set orders equal scores by their members' text.
    private int[] SortedSetTies(int id) =>
        [
            .. _bestFirst
                .Skip(_better[id])
                .TakeWhile(other => PointsOf(other) == PointsOf(id))
                .OrderByDescending(other => $"{other}", StringComparer.Ordinal),
        ];
}
