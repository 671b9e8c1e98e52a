namespace BitfieldMapper.Generator;

/// <summary>Finds offsets that no field uses, and as far as the source shows, none has used.</summary>
/// <param name="Taken">The places in use.</param>
/// <param name="NextFreeBit">The declared one, if any.</param>
/// <param name="FixedBits">The size of a group or a packed record.</param>
internal sealed record FreeBits(IReadOnlyList<BitSpan> Taken, long? NextFreeBit, long? FixedBits)
{
    /// <summary>The first bit after all that is known to have been used.</summary>
    public long End => Taken.Select(place => place.End).Append(NextFreeBit ?? 0).Max();

    /// <summary>An offset for a place; null where there is no room.</summary>
    /// <param name="bits">The place.</param>
    /// <param name="prefersByte">Whether to start at a byte, if there is room.</param>
    /// <remarks>
    /// A gap may be the bits of a removed field or a finished move. So only a type that cannot grow, and has no
    /// NextFreeBit to say so, falls back on one.
    /// </remarks>
    public long? For(BitSpan bits, bool prefersByte)
    {
        List<long> offsets = prefersByte ? [(End + 7) / 8 * 8, End] : [End];
        if (FixedBits is not null && NextFreeBit is null)
        {
            offsets.Add(FirstGap(bits with { Offset = 0 }));
        }

        var limit = FixedBits ?? RecordLimits.MaxRecordBytes * 8L;
        return offsets.Cast<long?>().FirstOrDefault(offset => offset + bits.Count <= limit);
    }

    private long FirstGap(BitSpan bits)
    {
        foreach (var other in Taken.OrderBy(other => other.Offset))
        {
            if (other.Overlaps(bits))
            {
                bits = bits with { Offset = other.End };
            }
        }

        return bits.Offset;
    }
}
