using static BitfieldMapper.Benchmarks.QueryBenchmarks;

namespace BitfieldMapper.Benchmarks;

/// <summary>
/// The right order of the league's first players, worked out with an ordinary sort.
/// </summary>
internal sealed class Standings
{
    private readonly int[] _bestFirst;

    // For each player, how many have more points.
    private readonly int[] _better;

    public Standings(int players)
    {
        _bestFirst = [.. Enumerable.Range(0, players)];
        Array.Sort(
            Array.ConvertAll(_bestFirst, id => ((long)~PointsOf(id) << 32) + id),
            _bestFirst
        );
        _better = new int[players];
        for (var position = 1; position < players; position++)
        {
            var id = _bestFirst[position];
            var ahead = _bestFirst[position - 1];
            _better[id] = PointsOf(id) == PointsOf(ahead) ? _better[ahead] : position;
        }
    }

    public long RankOf(int id) => _better[id] + 1;

    public bool IsTop100(IEnumerable<(RecordId Id, int Value)> top) =>
        top.SequenceEqual(_bestFirst[..100].Select(id => ((RecordId)id, PointsOf(id))));

    public IEnumerable<(long Rank, RecordId Id, int Value)> Page(int skip, int take) =>
        _bestFirst.Skip(skip).Take(take).Select(id => (RankOf(id), (RecordId)id, PointsOf(id)));

    public bool IsRanking(FieldRanking<int> ranking)
    {
        const int take = 10_000;
        return ranking.Count == _bestFirst.Length
            && Enumerable
                .Range(0, _bestFirst.Length / take)
                .All(page =>
                    ranking.Page(page * take, take).SequenceEqual(Page(page * take, take))
                );
    }

    public long SortedSetPositionOf(int id) => _better[id] + Array.IndexOf(SortedSetTies(id), id);

    public IEnumerable<SortedSetEntry> SortedSetPage(int skip, int take) =>
        _bestFirst
            .Skip(skip)
            .Take(take)
            .Select(
                (id, i) =>
                    new SortedSetEntry(SortedSetTies(id)[skip + i - _better[id]], PointsOf(id))
            );

    private static int PointsOf(int id) => PlayerOf(id).Points;

    // A sorted set orders equal scores by their members' text.
    private int[] SortedSetTies(int id) =>
        [
            .. _bestFirst
                .Skip(_better[id])
                .TakeWhile(other => PointsOf(other) == PointsOf(id))
                .OrderByDescending(other => $"{other}", StringComparer.Ordinal),
        ];
}
