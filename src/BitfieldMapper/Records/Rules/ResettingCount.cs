using System.Text.Json.Serialization;
using System.Xml.Serialization;

namespace BitfieldMapper;

/// <summary>
/// A count that starts from zero in each day, week or month. It holds the last period that was
/// counted in, so it reads and writes back exactly. The default is zero.
/// </summary>
public readonly record struct ResettingCount
{
    internal ResettingCount(long day, long count, ResetSchedule schedule)
    {
        Day = day;
        Count = count;
        Schedule = schedule;
    }

    /// <summary>The first day of the last period that was counted in. The default is 1970-01-01.</summary>
    public DateOnly FirstDay
    {
        get => UnixTime.ToDate(Day);
        init => Day = UnixTime.FromDate(value);
    }

    /// <summary>
    /// The count in that period, which may be over. <see cref="At"/> gives the present one,
    /// and <see cref="WithCount"/> sets it.
    /// </summary>
    public long Count { get; init; }

    /// <summary>
    /// The schedule that it is read by; null if it was made in code. JSON keeps it, but it is not
    /// stored in Redis, and is no part of equality.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [XmlIgnore]
    public ResetSchedule? Schedule { get; init; }

    internal long Day { get; private init; }

    private ResetSchedule KnownSchedule =>
        Schedule
        ?? throw new InvalidOperationException(
            "This count was not read from a record, so its period is not known. Read it from a repository or a codec, or give it a schedule with With."
        );

    private long Max => KnownSchedule.Max ?? long.MaxValue;

    /// <summary>The count at a moment.</summary>
    /// <exception cref="InvalidOperationException">It has no <see cref="Schedule"/>.</exception>
    public long At(DateTimeOffset now) => Count == 0 || Day < DayAt(now) ? 0 : Count;

    /// <summary>The first moment after this one at which it starts from zero.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public DateTimeOffset NextAt(DateTimeOffset now) => KnownSchedule.Calendar.EndOf(DayAt(now));

    /// <summary>The count at a moment, with its maximum and when it next starts from zero.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public CountSnapshot Snapshot(DateTimeOffset now) => new(At(now), Max, NextAt(now));

    /// <summary>The same stored count, read by another schedule. If that has no maximum, this one's stays.</summary>
    public ResettingCount With(ResetSchedule schedule)
    {
        ArgumentNullException.ThrowIfNull(schedule);
        return new(Day, Count, new(schedule.Calendar, schedule.Max ?? Schedule?.Max));
    }

    /// <summary>A value that has this count in the period of a moment.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative, or more than the maximum.</exception>
    /// <inheritdoc cref="At" path="/exception"/>
    public ResettingCount WithCount(long count, DateTimeOffset now)
    {
        RuleChecks.CheckCount(count, Max);
        return new(DayAt(now), count, KnownSchedule);
    }

    /// <summary>Whether both have the same count in the same period.</summary>
    public bool Equals(ResettingCount other) => Day == other.Day && Count == other.Count;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Day, Count);

    /// <summary>What is stored, without the schedule.</summary>
    public override string ToString() => $"ResettingCount {{ FirstDay = {FirstDay}, Count = {Count} }}";

    // A period only moves forward, so a later one that is stored stays.
    private long DayAt(DateTimeOffset now) =>
        Math.Max(Day, KnownSchedule.Calendar.FirstDayAt(now.ToUnixTimeMilliseconds()));
}
