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

    /// <summary>Sorts distances that are listed by index.</summary>
    public RankTable(NarrowList distances, CancellationToken cancellationToken)
    {
        _distances = distances;
        _indexes = new(BitsFor((ulong)distances.Count));
        _ranks = GC.AllocateUninitializedArray<int>(distances.Count);
        var (sorted, isWide) = Sort(distances, cancellationToken);

        var rank = 0;
        for (var position = 0; position < sorted.Length; position++)
        {
            var index = (int)sorted[position];
            var ties =
                position > 0
                && sorted[position] >> 32 == sorted[position - 1] >> 32
                && (!isWide || distances[index] == distances[(int)sorted[position - 1]]);
            rank = ties ? rank : position + 1;
            _ranks[index] = rank;
            _indexes.Add((ulong)index);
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

    private static int BitsFor(ulong greatest) => BitOperations.Log2(greatest) + 1;

    /// <summary>
    /// Words with half of a distance on top and an index below. The sort is stable, so a wide
    /// distance is sorted by its low half and then by its high one.
    /// </summary>
    private static (ulong[] Sorted, bool IsWide) Sort(
        NarrowList distances,
        CancellationToken cancellationToken
    )
    {
        // Counting from the least distance spares the passes over bits that all share.
        var least = ulong.MaxValue;
        var greatest = 0UL;
        for (var index = 0; index < distances.Count; index++)
        {
            least = Math.Min(least, distances[index]);
            greatest = Math.Max(greatest, distances[index]);
        }

        var words = GC.AllocateUninitializedArray<ulong>(distances.Count);
        var spare = GC.AllocateUninitializedArray<ulong>(distances.Count);
        for (var index = 0; index < words.Length; index++)
        {
            words[index] = ((distances[index] - least) << 32) | (uint)index;
        }

        var bits = BitsFor(greatest - least);
        RadixSort.ByTopHalf(ref words, ref spare, Math.Min(bits, 32), cancellationToken);
        if (bits <= 32)
        {
            return (words, IsWide: false);
        }

        foreach (ref var word in words.AsSpan())
        {
            var index = (uint)word;
            word = ((distances[(int)index] - least) >> 32 << 32) | index;
        }

        RadixSort.ByTopHalf(ref words, ref spare, bits - 32, cancellationToken);
        return (words, IsWide: true);
    }
}
