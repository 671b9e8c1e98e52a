using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// Sorts the indexes of records by their keys, and keeps equal ones in their order. It first deals
/// them into buckets by their top bits, so that the rest of the work fits the processor's cache.
/// </summary>
/// <remarks>
/// It sorts words, each with 32 bits of a key on top and an index below. Looking up more of a key
/// misses the cache, so that is done only for records whose keys are equal so far.
/// </remarks>
internal sealed class DistanceSort
{
    private const int WantedBucketLength = 4096;

    private readonly SortKeys _keys;
    private readonly int _bucketBits;

    // The bits that follow a bucket's, and that its words hold.
    private readonly int _wordBits;
    private readonly int[] _ends;
    private readonly ulong[] _words;
    private readonly ulong[] _spare;

    public DistanceSort(SortKeys keys)
    {
        _keys = keys;
        _bucketBits = BucketBitsFor(keys);
        _wordBits = Math.Min(keys.Bits - _bucketBits, 32);

        _ends = new int[1 << _bucketBits];
        CountBuckets(_ends);
        _spare = GC.AllocateUninitializedArray<ulong>(_ends.Max());
        _words = GC.AllocateUninitializedArray<ulong>(keys.Count);
        RadixSort.CountsToStarts(_ends);
        Deal(_ends, _words);
    }

    public int Buckets => _ends.Length;

    public static int IndexIn(ulong word) => (int)word;

    /// <summary>For two words of one sorted bucket.</summary>
    public static bool AreEqual(ulong a, ulong b) => a >> 32 == b >> 32;

    /// <summary>The words of a bucket, sorted. Each bucket's keys are less than the next one's.</summary>
    public Span<ulong> Sorted(int bucket, CancellationToken cancellationToken)
    {
        var words = _words.AsSpan((bucket == 0 ? 0 : _ends[bucket - 1]).._ends[bucket]);
        RadixSort.ByTopHalf(words, _spare, _wordBits, cancellationToken);
        var sortedBits = _bucketBits + _wordBits;
        if (sortedBits < _keys.Bits)
        {
            SortRuns(words, sortedBits, position: 0, cancellationToken);
        }

        return words;
    }

    private static int BucketBitsFor(SortKeys keys)
    {
        var wanted = BitOperations.Log2((uint)keys.Count / WantedBucketLength);
        var most = Math.Clamp(wanted, 1, Math.Min(keys.Bits, RadixSort.MaxDigitBits));

        // Dealing into fewer buckets is faster, so they leave to the later passes what those have
        // room for. A bucket of four times the wanted length still fits the cache.
        var room = Math.Min(RadixSort.PassesFor(keys.Bits - most) * RadixSort.MaxDigitBits, 32);
        return Math.Clamp(keys.Bits - room, Math.Max(most - 2, 1), most);
    }

    private static ulong WordOf(ulong top, int index) => (top << 32) | (uint)index;

    /// <summary>
    /// Sorts each run of equal words by the rest of their keys. Every word's top half then becomes
    /// the position of the first word with its key, so that equal tops still mean equal keys.
    /// </summary>
    private void SortRuns(Span<ulong> words, int sortedBits, int position, CancellationToken cancellationToken)
    {
        var bits = Math.Min(_keys.Bits - sortedBits, 32);
        while (!words.IsEmpty)
        {
            var length = 1;
            while (length < words.Length && AreEqual(words[length], words[0]))
            {
                length++;
            }

            var run = words[..length];
            if (length == 1 || bits == 0)
            {
                foreach (ref var word in run)
                {
                    word = WordOf((ulong)position, IndexIn(word));
                }
            }
            else
            {
                foreach (ref var word in run)
                {
                    word = WordOf(_keys.PartOf(IndexIn(word), sortedBits, bits), IndexIn(word));
                }

                RadixSort.ByTopHalf(run, _spare, bits, cancellationToken);
                SortRuns(run, sortedBits + bits, position, cancellationToken);
            }

            words = words[length..];
            position += length;
        }
    }

    private void CountBuckets(int[] counts)
    {
        foreach (var chunk in _keys.Heads(_bucketBits))
        {
            foreach (var bucket in chunk.Span)
            {
                counts[bucket]++;
            }
        }
    }

    private void Deal(int[] next, ulong[] words)
    {
        var wordBits = _wordBits;
        var index = 0;
        foreach (var chunk in _keys.Heads(_bucketBits + wordBits))
        {
            foreach (var head in chunk.Span)
            {
                words[next[head >> wordBits]++] = WordOf(head, index++);
            }
        }
    }
}
