using System.Text.Json.Serialization;

namespace BitfieldMapper;

/// <summary>
/// When a <see cref="ResettingCount"/> starts from zero. Pass one in place of what
/// <see cref="ResetsAttribute"/> declares.
/// </summary>
[Serializable] // For DataContractSerializer, which meets it in a count.
public sealed record ResetSchedule
{
    /// <summary>Makes a schedule.</summary>
    /// <param name="period">How long a count lasts.</param>
    /// <param name="timeZone">An IANA name, such as <c>"Asia/Tokyo"</c>; null for UTC.</param>
    /// <param name="atHour">The local hour, 0 to 23, at which a period starts.</param>
    /// <param name="firstDay">The day on which a week starts. Only a week takes one.</param>
    /// <param name="max">The most that one period allows, from 0 to the field's own limit; null for that limit.</param>
    /// <exception cref="ArgumentException">One is not as described, or this machine does not know the zone.</exception>
    public ResetSchedule(
        ResetPeriod period,
        string? timeZone = null,
        int atHour = 0,
        DayOfWeek firstDay = DayOfWeek.Monday,
        long? max = null
    )
        : this(new ResetCalendar(period, timeZone, atHour, firstDay), max)
    {
        if (!Enum.IsDefined(period))
        {
            throw new ArgumentOutOfRangeException(nameof(period), $"A period is Day, Week or Month, not {period}.");
        }

        if (Calendar.ZoneProblem() is { } problem)
        {
            throw new ArgumentException($"The schedule {problem}", nameof(timeZone));
        }

        if (atHour is < 0 or > 23)
        {
            throw new ArgumentOutOfRangeException(
                nameof(atHour),
                $"A period starts at an hour from 0 to 23, not {atHour}."
            );
        }

        if (!Calendar.HasValidFirstDay)
        {
            throw new ArgumentOutOfRangeException(
                nameof(firstDay),
                $"A {period} cannot start on {firstDay}. Only a Week takes a first day, from Sunday to Saturday."
            );
        }

        if (max < 0)
        {
            throw new ArgumentOutOfRangeException(
                nameof(max),
                $"A resetting count needs a maximum of 0 or more, not {max}."
            );
        }
    }

    internal ResetSchedule(ResetCalendar calendar, long? max)
    {
        Calendar = calendar;
        Max = max;
    }

    /// <inheritdoc cref="ResetsAttribute.Period"/>
    public ResetPeriod Period => Calendar.Period;

    /// <inheritdoc cref="ResetsAttribute.TimeZone"/>
    public string? TimeZone => Calendar.TimeZone;

    /// <inheritdoc cref="ResetsAttribute.AtHour"/>
    public int AtHour => Calendar.AtHour;

    /// <inheritdoc cref="ResetsAttribute.FirstDay"/>
    // Sunday is zero. If JSON left it out as a default, it would read back as Monday.
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public DayOfWeek FirstDay => Calendar.FirstDay;

    /// <summary>The most that one period allows; null for the field's own limit.</summary>
    public long? Max { get; }

    internal ResetCalendar Calendar { get; }
}
