namespace BitfieldMapper;

/// <summary>
/// Gives a count a rule that was chosen at run time, and refuses one that its record cannot keep.
/// The result is the field as if it had been declared so, which is all that a step needs.
/// </summary>
internal static class ChosenRules
{
    public static FieldLayout Apply(RecordLayout record, FieldLayout declared, RefillRate rate)
    {
        ArgumentNullException.ThrowIfNull(rate);
        var chosen = declared.With(declared.Rules with { Max = rate.Max, RefillMilliseconds = rate.Interval });
        return ExpiryProblem(record, declared, chosen) is { } problem
            ? throw new ArgumentException($"{record.Name}.{declared.Name} {problem}.", nameof(rate))
            : chosen;
    }

    public static FieldLayout Apply(RecordLayout record, FieldLayout declared, ResetSchedule schedule)
    {
        ArgumentNullException.ThrowIfNull(schedule);
        var max = schedule.Max == declared.Bounds.Max ? null : schedule.Max;
        var chosen = declared.With(
            declared.Rules with
            {
                Max = max ?? declared.Rules.Max,
                ResetPeriod = schedule.Period,
                TimeZone = schedule.TimeZone,
                AtHour = schedule.AtHour,
                FirstDay = schedule.FirstDay,
            }
        );
        var problem = MaxProblem(declared, max) ?? ExpiryProblem(record, declared, chosen);
        return problem is null
            ? chosen
            : throw new ArgumentException($"{record.Name}.{declared.Name} {problem}.", nameof(schedule));
    }

    private static string? MaxProblem(FieldLayout declared, long? max)
    {
        // Whole-record writes, imports and migrations would refuse or clamp a greater count.
        if (max > declared.Bounds.Max)
        {
            return $"holds at most {declared.Bounds.Max}, so a schedule cannot allow {max}. Declare the field with the greatest Max that any schedule needs";
        }

        return max is not null && declared.Overflow == Overflow.Wrap
            ? "wraps, so a schedule cannot give it a maximum. Declare it with Overflow.Fail or Overflow.Saturate"
            : null;
    }

    // A record that expires starts afresh. The compiler has judged the declared rule, so one that
    // needs no longer than that passes.
    private static string? ExpiryProblem(RecordLayout record, FieldLayout declared, FieldLayout chosen)
    {
        var needed = SecondsInUse(chosen);
        var expiry = record.Rules.ExpiresAfterSeconds;
        return needed > expiry && needed > SecondsInUse(declared)
            ? $"would start afresh too soon under this rule, because its record expires after {expiry} seconds. Declare ExpiresAfterSeconds = {needed} or more"
            : null;
    }

    private static long SecondsInUse(FieldLayout count) =>
        count.Refill is { } rate
            ? RecordLimits.SecondsToRefill(rate.Max, rate.Interval)
            : count.Reset!.Calendar.LongestPeriod;
}
