namespace BitfieldMapper.Generator;

/// <summary>Finds an offset at which a field shares no bit with the others.</summary>
internal static class FreeBits
{
    /// <summary>The first free offset from the field's own on.</summary>
    public static long Next(BitSpan bits, IEnumerable<BitSpan> taken)
    {
        foreach (var other in taken.OrderBy(other => other.Offset))
        {
            if (other.Overlaps(bits))
            {
                bits = bits with { Offset = other.End };
            }
        }

        return bits.Offset;
    }

    /// <summary>The offset for a field's new place; null where the record has no room.</summary>
    /// <remarks>
    /// A gap may be the bits of a removed field or a finished move, which the start-up check
    /// refuses. So only a packed record, which cannot grow, falls back on one.
    /// </remarks>
    public static long? ForMove(BitSpan bits, IReadOnlyList<BitSpan> taken, int? packedSize)
    {
        var end = taken.Max(other => other.End);
        List<long> offsets = [(end + 7) / 8 * 8, end];
        if (packedSize is not null)
        {
            offsets.Add(Next(bits with { Offset = 0 }, taken));
        }

        var limit = (packedSize ?? RecordLimits.MaxRecordBytes) * 8L;
        return offsets.Cast<long?>().FirstOrDefault(offset => offset + bits.Count <= limit);
    }
}
