namespace BitfieldMapper;

/// <summary>
/// The ranges of a key that a command read before it made its folded writes. Running each original
/// call against them gives that call's own reply.
/// </summary>
internal sealed class Snapshot
{
    private const int LargestGapWorthReading = 8;

    private readonly Memory<byte> _bytes;
    private readonly long[] _startsInKey;
    private readonly int[] _startsInBytes;

    /// <summary>The bytes are those of the ranges, end to end.</summary>
    public Snapshot(ByteRange[] ranges, Memory<byte> bytes)
    {
        _bytes = bytes;
        _startsInKey = Array.ConvertAll(ranges, range => range.Start);
        _startsInBytes = new int[ranges.Length];
        for (var i = 1; i < ranges.Length; i++)
        {
            _startsInBytes[i] = _startsInBytes[i - 1] + ranges[i - 1].Length;
        }
    }

    /// <summary>Sorted, disjoint ranges that cover the given ones, which it reorders.</summary>
    public static ByteRange[] Cover(List<ByteRange> wanted)
    {
        wanted.Sort(static (a, b) => a.Start.CompareTo(b.Start));
        var cover = new List<ByteRange>();
        foreach (var range in wanted)
        {
            if (cover is [.., var last] && range.Start <= last.End + LargestGapWorthReading)
            {
                cover[^1] = last.Including(range);
            }
            else
            {
                cover.Add(range);
            }
        }

        return [.. cover];
    }

    public long? Execute(Operation operation)
    {
        var range = operation.Bytes;
        return operation.MovedBy(-range.Start).Execute(Slice(range));
    }

    public Span<byte> Slice(ByteRange range)
    {
        var found = _startsInKey.AsSpan().BinarySearch(range.Start);
        var index = found >= 0 ? found : ~found - 1;
        var start = _startsInBytes[index] + (int)(range.Start - _startsInKey[index]);
        return _bytes.Span.Slice(start, range.Length);
    }
}
