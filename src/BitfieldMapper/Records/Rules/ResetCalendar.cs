// The switches have no default case, so that a period which is missing fails the build.
#pragma warning disable CS8524

namespace BitfieldMapper;

/// <summary>When the periods of a resetting count begin and end. Days count from 1970.</summary>
/// <param name="Period">How long a count lasts.</param>
/// <param name="TimeZone">The zone's id; null for UTC.</param>
/// <param name="AtHour">The local hour at which a period starts.</param>
/// <param name="FirstDay">The day on which a week starts.</param>
[Serializable]
internal sealed record ResetCalendar(ResetPeriod Period, string? TimeZone, int AtHour, DayOfWeek FirstDay)
{
    private const long Day = TimeSpan.MillisecondsPerDay;

    // Well past the last day that the bits hold, and well within the calendar.
    private const long LatestMoment = (2L << Reset.DayBits) * Day;

    public bool HasValidFirstDay =>
        Period == ResetPeriod.Week ? Enum.IsDefined(FirstDay) : FirstDay == DayOfWeek.Monday;

    /// <summary>The seconds in the longest period.</summary>
    public long LongestPeriod => RecordLimits.SecondsInPeriod(Period.ToString(), TimeZone);

    /// <exception cref="TimeZoneNotFoundException">This machine does not know the zone.</exception>
    private WallClock Clock => new(TimeZone is null ? TimeZoneInfo.Utc : TimeZoneInfo.FindSystemTimeZoneById(TimeZone));

    private long StartOfDay => AtHour * TimeSpan.MillisecondsPerHour;

    /// <summary>Whether both have the same periods, however each names UTC.</summary>
    public bool IsSameAs(ResetCalendar other) =>
        (Period, AtHour, FirstDay) == (other.Period, other.AtHour, other.FirstDay)
        && RecordLimits.ZoneUnlessUtc(TimeZone) == RecordLimits.ZoneUnlessUtc(other.TimeZone);

    /// <summary>The end of a sentence if this machine does not know the zone; otherwise null.</summary>
    public string? ZoneProblem() =>
        TimeZone is null || TimeZoneInfo.TryFindSystemTimeZoneById(TimeZone, out _)
            ? null
            : $"resets in the time zone {UserText.Quote(TimeZone)}, which this machine does not know. "
                + "Use an IANA name such as Asia/Shanghai, and install tzdata if it is missing.";

    /// <summary>The first day of the period that a Unix millisecond falls in.</summary>
    public long FirstDayAt(long now)
    {
        // By the wall clock, so that a period starts at its hour on days of 23 and 25 hours too.
        var local = Clock.At(Math.Clamp(now, 0, LatestMoment));
        var first = FirstDayOf(UnixTime.ToDate((local - StartOfDay) / Day));
        return Reset.DayType.Clamp(UnixTime.FromDate(first));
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

    private DateOnly FirstDayOf(DateOnly day) =>
        Period switch
        {
            ResetPeriod.Day => day,
            ResetPeriod.Week => day.AddDays(-DaysIntoWeek(day)),
            ResetPeriod.Month => day.AddDays(1 - day.Day),
        };

    private int DaysIntoWeek(DateOnly day) => (day.DayOfWeek - FirstDay + 7) % 7;
}
