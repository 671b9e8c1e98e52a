namespace BitfieldMapper;

/// <summary>A calendar's keys as records with a bool for each day, which is what a transaction can hold.</summary>
internal sealed class CalendarRecords(BitfieldStore store) : BitfieldRepository(store, Year, parts: [])
{
    // A result says that this name refused. A month is the start of a year.
    private static readonly FieldLayout Days = new("Mark", BitfieldType.Bit, 0, kind: FieldKind.Boolean, length: 366);

    // The calendar makes the keys, so the template is never used.
    private static readonly RecordLayout Year = new(
        nameof(DayCalendar),
        "day:{id}",
        CalendarKeys.YearBytes,
        null,
        Days
    );

    /// <summary>The steps that mark a day unless it is marked. They hold no time, so a token can repeat them.</summary>
    public static Step[] Mark(int bit, long? expiresAt)
    {
        Step[] steps = [new(StepKind.Require, Days, bit, 0), new(StepKind.Set, Days, bit, 1)];
        return expiresAt is { } moment ? [.. steps, new(StepKind.ExpireAt, Days, bit, moment)] : steps;
    }
}
