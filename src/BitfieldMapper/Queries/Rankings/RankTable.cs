using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// Records in the order of their ranks. A record's index is its place among the ids, and its position
/// is its place from the best. A tie-breaker shows in the ranks, so its values are not kept.
/// </summary>
internal sealed class RankTable
{
    private readonly NarrowList _distances;
    private readonly NarrowList _indexes;
    private readonly int[] _ranks;

    /// <param name="distances">Listed by index.</param>
    /// <param name="sort">By those distances first.</param>
    /// <param name="cancellationToken">Stops the sort.</param>
    public RankTable(NarrowList distances, DistanceSort sort, CancellationToken cancellationToken)
    {
        _distances = distances;
        _indexes = new(bits: BitOperations.Log2((uint)distances.Count) + 1);
        _ranks = GC.AllocateUninitializedArray<int>(distances.Count);
        for (var bucket = 0; bucket < sort.Buckets; bucket++)
        {
            Rank(sort.Sorted(bucket, cancellationToken));
        }
    }

    public int Count => _ranks.Length;

    public int RankOf(int index) => _ranks[index];

    public ulong DistanceOf(int index) => _distances[index];

    public int IndexAt(int position) => (int)_indexes[position];

    public int PositionOf(int index) =>
        CountWhile(other => (_ranks[other], other).CompareTo((_ranks[index], index)) < 0);

    public int CountNearerThan(ulong distance) => CountWhile(other => _distances[other] < distance);

    /// <summary>A binary search for the first position whose index fails the test.</summary>
    private int CountWhile(Func<int, bool> isBefore)
    {
        var low = 0;
        var high = Count;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            if (isBefore(IndexAt(middle)))
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }

    /// <summary>Gives the next positions to a sorted bucket, whose words become its indexes.</summary>
    private void Rank(Span<ulong> words)
    {
        var ranks = _ranks;
        var firstRank = _indexes.Count + 1;
        var rank = firstRank;
        for (var i = 0; i < words.Length; i++)
        {
            rank = i > 0 && DistanceSort.AreEqual(words[i], words[i - 1]) ? rank : firstRank + i;
            ranks[DistanceSort.IndexIn(words[i])] = rank;
        }

        foreach (ref var word in words)
        {
            word = (ulong)DistanceSort.IndexIn(word);
        }

        _indexes.Add(words);
    }
}
