// The switches have no default case, so that a period which is missing fails the build.
#pragma warning disable CS8524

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

    private const long Day = TimeSpan.MillisecondsPerDay;

    // Well past the last day that the bits hold, and well within the calendar.
    private const long LatestMoment = (2L << DayBits) * Day;

    public static BitfieldType DayType => new(signed: false, DayBits);

    public BitfieldType CountType => new(signed: false, CountBits);

    /// <exception cref="TimeZoneNotFoundException">This machine does not know the zone.</exception>
    private WallClock Clock =>
        new(TimeZone is null ? TimeZoneInfo.Utc : TimeZoneInfo.FindSystemTimeZoneById(TimeZone));

    private long StartOfDay => AtHour * TimeSpan.MillisecondsPerHour;

    public long DayOf(long bits) => bits >> CountBits;

    public long CountOf(long bits) => bits & CountType.MaxValue;

    public long Join(long day, long count) => (day << CountBits) | count;

    /// <summary>A period only moves forward, so a count stored for a later one stands.</summary>
    public long CountAt(long bits, long now) => DayOf(bits) < FirstDayAt(now) ? 0 : CountOf(bits);

    /// <summary>The first day, from 1970, of the period that a Unix millisecond falls in.</summary>
    public long FirstDayAt(long now)
    {
        // By the wall clock, so that a period starts at its hour on days of 23 and 25 hours too.
        var local = Clock.At(Math.Clamp(now, 0, LatestMoment));
        var first = FirstDayOf(UnixTime.ToDate((local - StartOfDay) / Day));
        return DayType.Clamp(UnixTime.FromDate(first));
    }

    /// <summary>When the period that holds a day ends.</summary>
    public DateTimeOffset EndOf(long day)
    {
        var first = FirstDayOf(UnixTime.ToDate(day));
        var next = Period switch
        {
            ResetPeriod.Day => first.AddDays(1),
            ResetPeriod.Week => first.AddDays(7),
            ResetPeriod.Month => first.AddMonths(1),
        };

        return UnixTime.ToMoment(Clock.WhenReaches((UnixTime.FromDate(next) * Day) + StartOfDay));
    }

    // Day number 0 is a Monday.
    private DateOnly FirstDayOf(DateOnly day) =>
        Period switch
        {
            ResetPeriod.Day => day,
            ResetPeriod.Week => day.AddDays(-(day.DayNumber % 7)),
            ResetPeriod.Month => day.AddDays(1 - day.Day),
        };
}
