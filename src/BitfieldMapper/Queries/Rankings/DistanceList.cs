using System.Numerics;

namespace BitfieldMapper;

/// <summary>One field's distance for each record, and the range that they lie in.</summary>
internal sealed class DistanceList(int bits)
{
    private ulong _greatest;

    public NarrowList Values { get; } = new(bits);

    public ulong Least { get; private set; } = ulong.MaxValue;

    /// <summary>How many bits a distance needs, if it is counted from the least.</summary>
    public int SpreadBits => Values.Count == 0 ? 1 : BitOperations.Log2(_greatest - Least) + 1;

    public void Add(ReadOnlySpan<ulong> distances)
    {
        // Copies let the loop keep them in registers.
        var (least, greatest) = (Least, _greatest);
        foreach (var distance in distances)
        {
            least = Math.Min(least, distance);
            greatest = Math.Max(greatest, distance);
        }

        Least = least;
        _greatest = greatest;
        Values.Add(distances);
    }
}
