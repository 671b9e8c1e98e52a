namespace BitfieldMapper;

/// <summary>
/// The parts of a key that a plan read before it wrote. Running each original call against them
/// gives that call's own reply.
/// </summary>
internal sealed class Snapshot(ByteRange[] ranges, byte[] bytes)
{
    private const int LargestGapWorthReading = 8;

    private readonly int[] _positions = PositionsOf(ranges);

    /// <summary>Sorted, disjoint ranges that cover the given ones, which it reorders.</summary>
    public static ByteRange[] Cover(List<ByteRange> wanted)
    {
        wanted.Sort(static (a, b) => a.Start.CompareTo(b.Start));
        var cover = new List<ByteRange>();
        foreach (var range in wanted)
        {
            if (cover is [.., var last] && range.Start <= last.End + LargestGapWorthReading)
            {
                cover[^1] = last with
                {
                    Length = (int)(Math.Max(last.End, range.End) - last.Start),
                };
            }
            else
            {
                cover.Add(range);
            }
        }

        return [.. cover];
    }

    public long? Execute(Operation operation) =>
        operation.MovedBy(-operation.Bytes.Start).Execute(Slice(operation.Bytes));

    /// <summary>Returns whether the guard admitted the change.</summary>
    public bool Apply(Change change)
    {
        var window = Slice(change.Window);
        var admitted = change.Guard?.Admits(window) ?? true;
        foreach (var operation in admitted ? change.Operations : [])
        {
            operation.Execute(window);
        }

        return admitted;
    }

    public Span<byte> Slice(ByteRange range)
    {
        var low = 0;
        var high = ranges.Length - 1;
        while (low < high)
        {
            var middle = (low + high + 1) / 2;
            (low, high) = ranges[middle].Start <= range.Start ? (middle, high) : (low, middle - 1);
        }

        return bytes.AsSpan(_positions[low] + (int)(range.Start - ranges[low].Start), range.Length);
    }

    private static int[] PositionsOf(ByteRange[] ranges)
    {
        var positions = new int[ranges.Length];
        for (var i = 1; i < ranges.Length; i++)
        {
            positions[i] = positions[i - 1] + ranges[i - 1].Length;
        }

        return positions;
    }
}
