namespace BitfieldMapper;

/// <summary>A run of bytes in a Redis string.</summary>
internal readonly record struct ByteRange(long Start, int Length)
{
    public long End => Start + Length;

    /// <summary>This range of a value, padded with zeros. It may be the value itself.</summary>
    public byte[] CutFrom(byte[]? value)
    {
        var rest = Start == 0 ? value : value?[(int)Math.Min(Start, value.Length)..];
        return BitPacking.Resize(rest, Length);
    }

    /// <summary>The least range that covers both.</summary>
    public ByteRange Including(ByteRange other)
    {
        var start = Math.Min(Start, other.Start);
        return new(start, (int)(Math.Max(End, other.End) - start));
    }

    /// <summary>The bytes that a run of bits touches.</summary>
    public static ByteRange OfBits(long offset, long count) => new(offset >> 3, (int)(((offset & 7) + count + 7) >> 3));
}
