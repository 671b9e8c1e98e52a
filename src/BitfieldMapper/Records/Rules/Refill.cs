namespace BitfieldMapper;

/// <summary>
/// The arithmetic of a refilling count, which is stored as the Unix millisecond at which it is
/// full.
/// </summary>
/// <param name="Max">The count when it is full.</param>
/// <param name="Interval">The milliseconds for one unit.</param>
internal sealed record Refill(long Max, long Interval)
{
    /// <summary>The milliseconds from empty to full.</summary>
    public long Span => Max * Interval;

    /// <summary>
    /// A moment further off than the span, as a fast clock can leave, counts as empty.
    /// </summary>
    public long CountAt(long fullAt, long now)
    {
        var missing = (Math.Max(0, fullAt - now) + Interval - 1) / Interval;
        return Math.Max(0, Max - missing);
    }

    /// <summary>
    /// The latest moment of being full at which the count is now at least this, from 1 to Max.
    /// </summary>
    public long LatestWith(long count, long now) => now + ((Max - count) * Interval);

    /// <summary>The milliseconds until the count is at least this.</summary>
    public long WaitFor(long count, long fullAt, long now) =>
        count == 0 ? 0 : Math.Max(0, fullAt - LatestWith(count, now));

    /// <summary>The stored moments at which the count now lies in a range.</summary>
    public ValueRange MomentsWith(ValueRange counts, long now)
    {
        if (counts.Min > Max || counts.Max < 0)
        {
            return ValueRange.Empty;
        }

        var earliest = counts.Max >= Max ? 0 : LatestWith(counts.Max + 1, now) + 1;
        var latest = counts.Min <= 0 ? long.MaxValue : LatestWith(counts.Min, now);
        return new(earliest, latest);
    }
}
