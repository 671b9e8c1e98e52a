namespace BitfieldMapper;

/// <summary>
/// Splits a layout's rules from its bits, and joins them again. Release 1.0 refuses a recorded
/// layout that has rules, so they are stored apart.
/// </summary>
internal static class RecordedRules
{
    public static bool AnyIn(RecordLayout layout) =>
        layout.Rules != RecordRules.None
        || layout.Fields.Any(field => !field.IsCount && field.Rules != FieldRules.None);

    /// <summary>A count keeps its rules, without which its bits mean nothing.</summary>
    public static RecordLayout Without(RecordLayout layout) =>
        Copy(layout, RecordRules.None, field => field.IsCount ? field.Rules : FieldRules.None);

    /// <summary>
    /// The rules may be of an earlier build, so only a field that is still the same takes them.
    /// </summary>
    public static RecordLayout Join(RecordLayout bare, RecordLayout ruled)
    {
        if (bare.RecordsPerKey != ruled.RecordsPerKey)
        {
            return bare;
        }

        return Copy(bare, ruled.Rules, field =>
            (ruled.Fields.FirstOrDefault(other => IsSame(field, other)) ?? field).Rules
        );
    }

    private static bool IsSame(FieldLayout a, FieldLayout b) =>
        a.Offset == b.Offset
        && a.Type == b.Type
        && a.Length == b.Length
        && a.Kind == b.Kind
        && a.Overflow == b.Overflow;

    private static RecordLayout Copy(
        RecordLayout layout,
        RecordRules rules,
        Func<FieldLayout, FieldRules> rulesOf
    ) =>
        new(
            layout.Name,
            layout.KeyTemplate,
            layout.Size,
            layout.RecordsPerKey,
            [.. layout.Fields.Select(field => field.With(rulesOf(field)))]
        )
        {
            Retired = layout.Retired,
            Rules = rules,
        };
}
