using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// Records sorted by their distances. A record's index is its place among the ids, and its position
/// is its place from the best.
/// </summary>
internal sealed class RankTable
{
    private readonly NarrowList _distances;
    private readonly NarrowList _indexes;
    private readonly int[] _ranks;

    /// <param name="distances">Listed by index.</param>
    /// <param name="sort">Of those distances.</param>
    /// <param name="cancellationToken">Stops the sort.</param>
    public RankTable(NarrowList distances, DistanceSort sort, CancellationToken cancellationToken)
    {
        _distances = distances;
        _indexes = new(bits: BitOperations.Log2((uint)distances.Count) + 1);
        _ranks = GC.AllocateUninitializedArray<int>(distances.Count);
        for (var bucket = 0; bucket < sort.Buckets; bucket++)
        {
            Rank(sort.Sorted(bucket, cancellationToken), sort);
        }
    }

    public int Count => _ranks.Length;

    public int RankOf(int index) => _ranks[index];

    public ulong DistanceOf(int index) => _distances[index];

    public int IndexAt(int position) => (int)_indexes[position];

    /// <summary>How many records come before one with this distance and index.</summary>
    public int CountBefore(ulong distance, int index)
    {
        var low = 0;
        var high = Count;
        while (low < high)
        {
            var middle = (low + high) >>> 1;
            var other = IndexAt(middle);
            if (_distances[other] < distance || (_distances[other] == distance && other < index))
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

    /// <summary>
    /// Gives the next positions to a sorted bucket, whose words become its indexes.
    /// </summary>
    private void Rank(Span<ulong> words, DistanceSort sort)
    {
        var ranks = _ranks;
        var firstRank = _indexes.Count + 1;
        var rank = firstRank;
        for (var i = 0; i < words.Length; i++)
        {
            rank = i > 0 && sort.AreEqual(words[i], words[i - 1]) ? rank : firstRank + i;
            ranks[DistanceSort.IndexIn(words[i])] = rank;
        }

        foreach (ref var word in words)
        {
            word = (ulong)DistanceSort.IndexIn(word);
        }

        _indexes.Add(words);
    }
}
