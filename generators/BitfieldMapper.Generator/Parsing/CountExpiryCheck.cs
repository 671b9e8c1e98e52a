namespace BitfieldMapper.Generator;

/// <summary>
/// Points out an expiry that can end a record while one of its counts is in use. A missing key has
/// full and zero counts, so that lifts the limit.
/// </summary>
internal static class CountExpiryCheck
{
    public static void Report(string record, RecordRulesModel rules, IEnumerable<FieldModel> fields, Findings findings)
    {
        if (rules.ExpiresAfterSeconds is not { } seconds)
        {
            return;
        }

        var longest = fields.OrderByDescending(SecondsInUse).First();
        var needed = SecondsInUse(longest);
        if (needed == 0 || (rules.SlidingExpiry && seconds >= needed))
        {
            return;
        }

        findings.Add(Rules.ExpiryCutsCount, findings.RecordAttribute, record, longest.Name, needed);
    }

    private static long SecondsInUse(FieldModel field) =>
        field.Kind is CountKind count ? count.SecondsInUse(field.Rules) : 0;
}
