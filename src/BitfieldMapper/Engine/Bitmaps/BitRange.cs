namespace BitfieldMapper;

/// <summary>
/// A range of a string for BITCOUNT and BITPOS; the default is all of it.
/// Both ends are included, and a negative one counts from the end, where -1 is the last.
/// </summary>
public readonly record struct BitRange
{
    private BitRange(long start, long? end, bool countsBits)
    {
        Start = start;
        End = end;
        CountsBits = countsBits;
    }

    internal long Start { get; }

    internal long? End { get; }

    internal bool CountsBits { get; }

    /// <summary>A range of bytes.</summary>
    public static BitRange Bytes(long start, long end) => new(start, end, countsBits: false);

    /// <summary>A range of bits.</summary>
    public static BitRange Bits(long start, long end) => new(start, end, countsBits: true);

    /// <summary>
    /// From a byte onwards. Unlike an end of -1, this lets a search for a clear bit find the first one past the string.
    /// </summary>
    public static BitRange FromByte(long start) => new(start, end: null, countsBits: false);

    /// <summary>The range as Redis spells it.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Start} {End}{(CountsBits ? " BIT" : "")}").TrimEnd();

    /// <summary>The first and last bit in a string of this many bytes; null where that leaves none.</summary>
    internal (long First, long Last)? Resolve(int length)
    {
        var size = CountsBits ? length * 8L : length;
        var first = FromStart(Start);
        var last = Math.Min(FromStart(End ?? -1), size - 1);
        if (first > last)
        {
            return null;
        }

        return CountsBits ? (first, last) : (first * 8, (last * 8) + 7);

        // As in Redis, an end far before the string still means its first unit.
        long FromStart(long index) => index < 0 ? Math.Max(0, size + index) : index;
    }
}
