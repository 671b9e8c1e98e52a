using static BitfieldMapper.Benchmarks.QueryBenchmarks;

namespace BitfieldMapper.Benchmarks;

/// <summary>The right order of the league's first players, worked out by counting.</summary>
internal sealed class Standings
{
    private const int MaxPoints = 1 << 20;

    // For each number of points, how many players have more.
    private readonly int[] _better = new int[MaxPoints + 1];
    private readonly int[] _bestFirst;

    public Standings(int players)
    {
        var counts = new int[MaxPoints + 1];
        for (var id = 0; id < players; id++)
        {
            counts[PointsOf(id)]++;
        }

        for (var points = MaxPoints - 1; points >= 0; points--)
        {
            _better[points] = _better[points + 1] + counts[points + 1];
        }

        _bestFirst = new int[players];
        int[] next = [.. _better];
        for (var id = 0; id < players; id++)
        {
            _bestFirst[next[PointsOf(id)]++] = id;
        }
    }

    public long RankOf(int id) => _better[PointsOf(id)] + 1;

    public bool IsTop100(IEnumerable<(RecordId Id, uint Value)> top) =>
        top.SequenceEqual(_bestFirst[..100].Select(id => ((RecordId)id, PointsOf(id))));

    public IEnumerable<(long Rank, RecordId Id, uint Value)> Page(int skip, int take) =>
        _bestFirst.Skip(skip).Take(take).Select(id => (RankOf(id), (RecordId)id, PointsOf(id)));

    public bool IsRanking(FieldRanking<uint> ranking)
    {
        const int take = 10_000;
        return ranking.Count == _bestFirst.Length
            && Enumerable
                .Range(0, _bestFirst.Length / take)
                .All(page =>
                    ranking.Page(page * take, take).SequenceEqual(Page(page * take, take))
                );
    }

    public long SortedSetPositionOf(int id) =>
        _better[PointsOf(id)] + Array.IndexOf(SortedSetTies(PointsOf(id)), id);

    public IEnumerable<SortedSetEntry> SortedSetPage(int skip, int take) =>
        _bestFirst
            .Skip(skip)
            .Take(take)
            .Select(PointsOf)
            .Select(
                (points, i) =>
                    new SortedSetEntry(SortedSetTies(points)[skip + i - _better[points]], points)
            );

    private static uint PointsOf(int id) => PlayerOf(id).Points;

    // A sorted set orders equal scores by their members' text.
    private int[] SortedSetTies(uint points) =>
        [
            .. _bestFirst[_better[points].._better[points - 1]]
                .OrderByDescending(id => $"{id}", StringComparer.Ordinal),
        ];
}
