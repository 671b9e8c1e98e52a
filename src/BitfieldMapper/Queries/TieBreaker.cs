namespace BitfieldMapper;

/// <summary>
/// Reads the field that orders records with equal values, as distances of which the lower is better.
/// Null is the worst in either direction.
/// </summary>
internal sealed class TieBreaker(FieldLayout layout, long now, bool descending)
{
    private readonly FieldReader _field = new(layout, now);
    private readonly Standing _standing = new(layout.Type, ascending: !descending);
    private readonly ulong _mask = ulong.MaxValue >> (64 - layout.Type.Width);

    // Null is stored as zero, which would come first. One less wraps it round to the last place.
    private readonly ulong _nullShift = layout.Rules.IsNullable && !descending ? 1UL : 0;

    public int Bits => _standing.Bits;

    /// <inheritdoc cref="FieldReader.Read"/>
    public ReadOnlySpan<long> Read(in RecordPage page) => _field.Read(page);

    public ulong DistanceOf(long number) => (_standing.DistanceOf(number) - _nullShift) & _mask;
}
