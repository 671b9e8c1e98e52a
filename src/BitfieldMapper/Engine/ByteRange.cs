namespace BitfieldMapper;

/// <summary>A run of bytes in a Redis string.</summary>
internal readonly record struct ByteRange(long Start, int Length)
{
    public long End => Start + Length;
}
