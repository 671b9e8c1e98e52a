namespace BitfieldMapper;

/// <summary>
/// How much a <see cref="RefillingCount"/> holds, and how fast it refills. Pass one in place of what
/// <see cref="RefillsAttribute"/> declares.
/// </summary>
[Serializable] // For DataContractSerializer, which meets it in a count.
public sealed record RefillRate
{
    /// <summary>Makes a rate.</summary>
    /// <param name="max">The count when it is full, from 1.</param>
    /// <param name="every">The time for one unit: a whole number of milliseconds, from 1.</param>
    /// <exception cref="ArgumentOutOfRangeException">
    /// Either is not as described, or a full refill would take more than ten years.
    /// </exception>
    public RefillRate(long max, TimeSpan every)
        : this(max, interval: every.Ticks / TimeSpan.TicksPerMillisecond)
    {
        if (max < 1)
        {
            throw new ArgumentOutOfRangeException(
                nameof(max),
                $"A refilling count needs a maximum of 1 or more, not {max}."
            );
        }

        if (Interval < 1 || Every != every)
        {
            throw new ArgumentOutOfRangeException(
                nameof(every),
                $"The time for one unit must be a whole number of milliseconds, from 1, not {every}."
            );
        }

        if (!RefillsInTime)
        {
            throw new ArgumentOutOfRangeException(
                nameof(every),
                $"A count must go from empty to full within ten years, and {max} units at one every {every} take longer."
            );
        }
    }

    /// <summary>For a layout, which checks its own rules.</summary>
    internal RefillRate(long max, long interval)
    {
        Max = max;
        Interval = interval;
    }

    /// <summary>The count when it is full.</summary>
    public long Max { get; }

    /// <summary>The time for one unit.</summary>
    public TimeSpan Every => TimeSpan.FromMilliseconds(Interval);

    /// <summary>The milliseconds for one unit.</summary>
    internal long Interval { get; }

    /// <summary>The milliseconds from empty to full.</summary>
    internal long Span => Max * Interval;

    internal bool RefillsInTime => (Int128)Max * Interval <= RecordLimits.MaxRefillMilliseconds;

    /// <summary>
    /// A count is stored as the Unix millisecond at which it is full. A moment further off than the
    /// span, as a fast clock can leave, counts as empty.
    /// </summary>
    internal long CountAt(long fullAt, long now)
    {
        var missing = (Math.Max(0, fullAt - now) + Interval - 1) / Interval;
        return Math.Max(0, Max - missing);
    }

    /// <summary>The latest moment of being full at which the count is now at least this, from 1 to Max.</summary>
    internal long LatestWith(long count, long now) => now + ((Max - count) * Interval);

    /// <summary>The milliseconds until the count is at least this.</summary>
    internal long WaitFor(long count, long fullAt, long now) =>
        count == 0 ? 0 : Math.Max(0, fullAt - LatestWith(count, now));

    /// <summary>The milliseconds that have passed toward the next unit.</summary>
    internal long ProgressAt(long fullAt, long now)
    {
        var partOfUnitLeft = Math.Max(0, fullAt - now) % Interval;
        return partOfUnitLeft == 0 ? 0 : Interval - partOfUnitLeft;
    }

    /// <summary>The stored moments at which the count now lies in a range.</summary>
    internal ValueRange MomentsWith(ValueRange counts, long now)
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
