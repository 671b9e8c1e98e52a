namespace BitfieldMapper;

/// <summary>Rules in words, for layout changes and the tool. Empty where there are none.</summary>
internal static class RuleText
{
    public static string Of(FieldRules rules) =>
        Join(
            Named("Min", rules.Min),
            Named("Max", rules.Max),
            Named("Initial", rules.Initial),
            rules.IsNullable ? "zero is null" : null,
            rules.RefillMilliseconds is { } interval
                ? FormattableString.Invariant($"refills every {interval / 1000m} s")
                : null,
            rules.ResetPeriod is { } period
                ? $"resets each {period.ToString().ToLowerInvariant()} at {rules.AtHour}:00 {rules.TimeZone ?? "UTC"}"
                : null,
            rules.FirstDay == DayOfWeek.Monday ? null : $"weeks start on {rules.FirstDay}",
            rules.IsJournaled ? "journaled" : null
        );

    public static string Of(RecordRules rules) =>
        Join(
            Named("ExpiresAfterSeconds", rules.ExpiresAfterSeconds),
            rules.SlidingExpiry ? "SlidingExpiry" : null,
            rules.IdType is null ? null : $"Id {rules.IdType}",
            Named("MaxId", rules.MaxId)
        );

    public static string Change(string before, string after) =>
        $"changed its rules from {(before is "" ? "none" : before)} to {(after is "" ? "none" : after)}";

    private static string? Named(string name, long? value) =>
        value is null ? null : FormattableString.Invariant($"{name} {value}");

    private static string Join(params string?[] rules) => string.Join(", ", rules.OfType<string>());
}
