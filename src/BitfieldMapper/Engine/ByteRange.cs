namespace BitfieldMapper;

/// <summary>A run of bytes in a Redis string.</summary>
internal readonly record struct ByteRange(long Start, int Length)
{
    public long End => Start + Length;

    /// <summary>The bytes that a run of bits touches.</summary>
    public static ByteRange OfBits(long offset, long count) =>
        new(offset >> 3, (int)(((offset & 7) + count + 7) >> 3));
}
