using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// Sorts the indexes of a list of distances, and keeps equal ones in their order. It first deals
/// them into buckets by their top bits, so that the rest of the work fits the processor's cache.
/// </summary>
/// <remarks>It sorts words, each with 32 bits of a distance on top and an index below.</remarks>
internal sealed class DistanceSort
{
    private const int WantedBucketLength = 4096;

    private readonly NarrowList _distances;
    private readonly ulong _least;

    // The bits of a distance that are left to sort by within a bucket.
    private readonly int _lowBits;
    private readonly int[] _ends;
    private readonly ulong[] _words;
    private readonly ulong[] _spare;

    public DistanceSort(NarrowList distances, ulong least, ulong greatest)
    {
        // Counting from the least distance spares the passes over bits that all share.
        _distances = distances;
        _least = least;
        var bits = BitOperations.Log2(greatest - least) + 1;
        var wantedBits = BitOperations.Log2((uint)distances.Count / WantedBucketLength);
        var bucketBits = Math.Clamp(wantedBits, 1, Math.Min(bits, RadixSort.MaxDigitBits));
        _lowBits = bits - bucketBits;

        _ends = new int[1 << bucketBits];
        CountBuckets(_ends);
        _spare = GC.AllocateUninitializedArray<ulong>(_ends.Max());
        _words = GC.AllocateUninitializedArray<ulong>(distances.Count);
        RadixSort.CountsToStarts(_ends);
        Deal(_ends, _words);
    }

    public int Buckets => _ends.Length;

    /// <summary>
    /// The words of a bucket, sorted. Each bucket's distances are less than the next one's.
    /// </summary>
    public Span<ulong> Sorted(int bucket, CancellationToken cancellationToken)
    {
        var words = _words.AsSpan((bucket == 0 ? 0 : _ends[bucket - 1]).._ends[bucket]);
        var spare = _spare.AsSpan(0, words.Length);
        RadixSort.ByTopHalf(words, spare, Math.Min(_lowBits, 32), cancellationToken);
        if (_lowBits <= 32)
        {
            return words;
        }

        // The sort is stable, so a wide distance is sorted by its low half and then its high one.
        foreach (ref var word in words)
        {
            var highHalf = (_distances[IndexIn(word)] - _least) >> 32;
            word = (highHalf << 32) | (uint)word;
        }

        RadixSort.ByTopHalf(words, spare, _lowBits - 32, cancellationToken);
        return words;
    }

    public static int IndexIn(ulong word) => (int)word;

    /// <summary>For two words of one sorted bucket.</summary>
    public bool AreEqual(ulong a, ulong b) =>
        a >> 32 == b >> 32 && (_lowBits <= 32 || _distances[IndexIn(a)] == _distances[IndexIn(b)]);

    private void CountBuckets(int[] counts)
    {
        var (least, lowBits) = (_least, _lowBits);
        foreach (var block in _distances.Blocks())
        {
            foreach (var distance in block.Span)
            {
                counts[(distance - least) >> lowBits]++;
            }
        }
    }

    private void Deal(int[] next, ulong[] words)
    {
        var (least, lowBits) = (_least, _lowBits);
        uint index = 0;
        foreach (var block in _distances.Blocks())
        {
            foreach (var distance in block.Span)
            {
                words[next[(distance - least) >> lowBits]++] = ((distance - least) << 32) | index++;
            }
        }
    }
}
