namespace BitfieldMapper;

/// <summary>
/// Splits off a layout's safe rules, and joins them again. Release 1.0 refuses a recorded layout
/// that has rules, so those that the check can do without are stored apart.
/// </summary>
internal static class RecordedRules
{
    public static bool AnyIn(RecordLayout layout) =>
        layout.Rules != BreakingRules.Of(layout) || layout.Fields.Any(field => field.Rules != KeptRules(field));

    public static RecordLayout Without(RecordLayout layout) => Copy(layout, BreakingRules.Of(layout), KeptRules);

    /// <summary>The rules may be of an earlier build, so only a field that is still the same takes them.</summary>
    public static RecordLayout Join(RecordLayout bare, RecordLayout ruled)
    {
        if (bare.RecordsPerKey != ruled.RecordsPerKey || BreakingRules.Of(bare) != BreakingRules.Of(ruled))
        {
            return bare;
        }

        return Copy(bare, ruled.Rules, field =>
            (ruled.Fields.FirstOrDefault(other => IsSame(field, other)) ?? field).Rules
        );
    }

    // A count keeps the rules without which its bits mean nothing, as release 1.1 knows them.
    private static FieldRules KeptRules(FieldLayout field) =>
        field.IsCount ? field.Rules with { IsJournaled = false, FirstDay = DayOfWeek.Monday } : BreakingRules.Of(field);

    // The builds may be at different stages of a move, or have arrays of different lengths.
    private static bool IsSame(FieldLayout a, FieldLayout b) =>
        a.SharesPlaceWith(b)
        && a.Kind == b.Kind
        && a.Overflow == b.Overflow
        && BreakingRules.Of(a) == BreakingRules.Of(b);

    private static RecordLayout Copy(RecordLayout layout, RecordRules rules, Func<FieldLayout, FieldRules> rulesOf) =>
        layout.With(layout.Fields.Select(field => field.With(rulesOf(field))), layout.Retired, rules);
}
