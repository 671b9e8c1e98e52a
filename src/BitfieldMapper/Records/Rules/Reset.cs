namespace BitfieldMapper;

/// <summary>The bits of a resetting count: its period's first day, and then the count.</summary>
/// <param name="Calendar">When its periods begin.</param>
/// <param name="CountBits">The width of the count.</param>
internal sealed record Reset(ResetCalendar Calendar, int CountBits)
{
    public const int DayBits = RecordLimits.ResetDayBits;

    public static BitfieldType DayType => new(signed: false, DayBits);

    public BitfieldType CountType => new(signed: false, CountBits);

    public long DayOf(long bits) => bits >> CountBits;

    public long CountOf(long bits) => bits & CountType.MaxValue;

    public long Join(long day, long count) => (day << CountBits) | count;

    /// <summary>A period only moves forward, so a count stored for a later one stands.</summary>
    public long CountAt(long bits, long now) => DayOf(bits) < FirstDayAt(now) ? 0 : CountOf(bits);

    public long FirstDayAt(long now) => Calendar.FirstDayAt(now);
}
