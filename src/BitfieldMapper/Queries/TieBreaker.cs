namespace BitfieldMapper;

/// <summary>
/// Reads the field that orders records with equal values, as distances of which the lower is better.
/// Null is the worst in either direction.
/// </summary>
internal sealed class TieBreaker(FieldLayout layout, long now, bool descending)
{
    private readonly FieldReader _field = new(layout, now);
    private readonly Standing _standing = new(layout.Type, ascending: !descending);
    private readonly ulong _last = ulong.MaxValue >> (64 - layout.Type.Width);
    private readonly bool _isNullable = layout.Rules.IsNullable;

    public int Bits => _standing.Bits;

    /// <inheritdoc cref="FieldReader.Read"/>
    public ReadOnlySpan<long> Read(in RecordPage page) => _field.Read(page);

    public ulong DistanceOf(long number)
    {
        var distance = _standing.DistanceOf(number);
        if (!_isNullable)
        {
            return distance;
        }

        // Null goes to the last place, and those behind it close the gap.
        var ofNull = _standing.DistanceOf(0L);
        if (distance == ofNull)
        {
            return _last;
        }

        return distance > ofNull ? distance - 1 : distance;
    }
}
