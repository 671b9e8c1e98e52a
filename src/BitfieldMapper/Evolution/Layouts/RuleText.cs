namespace BitfieldMapper;

/// <summary>Rules in words, for layout changes and the tool. Empty where there are none.</summary>
internal static class RuleText
{
    public static string Of(FieldLayout field)
    {
        var rules = field.Rules;
        return Join(
            rules.Min is { } min ? $"Min {field.InUnits(min)}" : null,
            rules.Max is { } max ? $"Max {field.InUnits(max)}" : null,
            rules.Initial is { } initial ? $"Initial {field.InUnits(initial)}" : null,
            rules.IsNullable && !field.IsShifted ? "zero is null" : null,
            rules.Scale == 0 ? null : $"Scale {rules.Scale}",
            rules.RefillMilliseconds is { } interval
                ? FormattableString.Invariant($"refills every {interval / 1000m} s")
                : null,
            rules.ResetPeriod is { } period
                ? $"resets each {period.ToString().ToLowerInvariant()} at {rules.AtHour}:00 {rules.TimeZone ?? "UTC"}"
                : null,
            rules.FirstDay == DayOfWeek.Monday ? null : $"weeks start on {rules.FirstDay}",
            rules.IsJournaled ? "journaled" : null,
            rules.IsRevision ? "revision" : null
        );
    }

    public static string Of(RecordRules rules) =>
        Join(
            Named("ExpiresAfterSeconds", rules.ExpiresAfterSeconds),
            rules.SlidingExpiry ? "SlidingExpiry" : null,
            Named("UnloadAfterSeconds", rules.UnloadAfterSeconds),
            rules.IdType is null ? null : $"Id {rules.IdType}",
            Named("MaxId", rules.MaxId)
        );

    public static string Change(string before, string after) =>
        $"changed its rules from {(before is "" ? "none" : before)} to {(after is "" ? "none" : after)}";

    private static string? Named(string name, long? value) =>
        value is null ? null : FormattableString.Invariant($"{name} {value}");

    private static string Join(params string?[] rules) => string.Join(", ", rules.OfType<string>());
}
