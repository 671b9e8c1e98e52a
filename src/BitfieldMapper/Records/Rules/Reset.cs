namespace BitfieldMapper;

/// <summary>
/// The calendar of a resetting count, which is stored as its period's first day and then the count.
/// </summary>
/// <param name="Period">How long a count lasts.</param>
/// <param name="TimeZone">The zone's id; null for UTC.</param>
/// <param name="AtHour">The local hour at which a period starts.</param>
/// <param name="CountBits">The width of the count.</param>
internal sealed record Reset(ResetPeriod Period, string? TimeZone, int AtHour, int CountBits)
{
    public const int DayBits = RecordLimits.ResetDayBits;

    public static BitfieldType DayType => new(signed: false, DayBits);

    public BitfieldType CountType => new(signed: false, CountBits);

    /// <exception cref="TimeZoneNotFoundException">This machine does not know the zone.</exception>
    public TimeZoneInfo Zone =>
        TimeZone is null ? TimeZoneInfo.Utc : TimeZoneInfo.FindSystemTimeZoneById(TimeZone);

    public long DayOf(long bits) => bits >> CountBits;

    public long CountOf(long bits) => bits & CountType.MaxValue;

    public long Join(long day, long count) => (day << CountBits) | count;

    /// <summary>A period only moves forward, so a count stored for a later one stands.</summary>
    public long CountAt(long bits, long now) => DayOf(bits) < FirstDayAt(now) ? 0 : CountOf(bits);

    /// <summary>The first day, from 1970, of the period that a Unix millisecond falls in.</summary>
    public long FirstDayAt(long now)
    {
        // By the wall clock, so that a period starts at its hour on days of 23 and 25 hours too.
        var local = TimeZoneInfo
            .ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(now), Zone)
            .DateTime;
        var first = FirstDayOf(DateOnly.FromDateTime(local.AddHours(-AtHour)));
        return DayType.Clamp(UnixTime.FromDate(first));
    }

    /// <summary>When the period that holds a day ends.</summary>
    public DateTimeOffset EndOf(long day)
    {
        var first = FirstDayOf(UnixTime.ToDate(day));
        var next = Period switch
        {
            ResetPeriod.Week => first.AddDays(7),
            ResetPeriod.Month => first.AddMonths(1),
            _ => first.AddDays(1),
        };

        // An hour that the clocks skip comes when they have jumped, and one that they repeat comes
        // the first time.
        var zone = Zone;
        var local = next.ToDateTime(new(AtHour, 0));
        while (zone.IsInvalidTime(local))
        {
            local = local.AddMinutes(15);
        }

        var offset = zone.IsAmbiguousTime(local)
            ? zone.GetAmbiguousTimeOffsets(local).Max()
            : zone.GetUtcOffset(local);
        return new DateTimeOffset(local, offset).ToUniversalTime();
    }

    // Day number 0 is a Monday.
    private DateOnly FirstDayOf(DateOnly day) =>
        Period switch
        {
            ResetPeriod.Week => day.AddDays(-(day.DayNumber % 7)),
            ResetPeriod.Month => day.AddDays(1 - day.Day),
            _ => day,
        };
}
