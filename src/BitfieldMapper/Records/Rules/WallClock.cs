namespace BitfieldMapper;

/// <summary>
/// A zone's local time, in milliseconds from 1970. Where the zone's clocks fall back, this one
/// stands still until they have caught up, so a period that is over never comes back.
/// </summary>
/// <remarks>It converts only from UTC. The other way, TimeZoneInfo misplaces the changes of some zones.</remarks>
internal readonly struct WallClock(TimeZoneInfo zone)
{
    // More than any zone's offset, and less than the time between two of its changes.
    private const long Day = TimeSpan.MillisecondsPerDay;

    /// <summary>The latest local time that the zone has reached by a Unix millisecond.</summary>
    public long At(long now)
    {
        var offset = OffsetAt(now);
        var earlierOffset = OffsetAt(now - Day);
        var fallenBy = earlierOffset - offset;
        if (fallenBy <= 0 || OffsetAt(now - fallenBy) == offset)
        {
            return now + offset;
        }

        return LastBeforeChange(now - fallenBy, now) + earlierOffset;
    }

    /// <summary>The first Unix millisecond at which it shows a local time, or a later one.</summary>
    public long WhenReaches(long local)
    {
        var earlierOffset = OffsetAt(local - Day);
        var ifUnchanged = local - earlierOffset;
        var offset = OffsetAt(ifUnchanged);
        if (offset == earlierOffset)
        {
            return ifUnchanged;
        }

        // A time that the clocks skip is reached when they jump.
        var change = LastBeforeChange(local - Day, ifUnchanged) + 1;
        return Math.Max(change, local - offset);
    }

    private long LastBeforeChange(long before, long after)
    {
        var earlierOffset = OffsetAt(before);
        while (after - before > 1)
        {
            var middle = before + ((after - before) / 2);
            if (OffsetAt(middle) == earlierOffset)
            {
                before = middle;
            }
            else
            {
                after = middle;
            }
        }

        return before;
    }

    private long OffsetAt(long moment) =>
        (long)zone.GetUtcOffset(DateTimeOffset.FromUnixTimeMilliseconds(moment)).TotalMilliseconds;
}
