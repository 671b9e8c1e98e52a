namespace BitfieldMapper.Generator;

/// <summary>
/// Points out an expiry that can end a record while one of its counts is in use. A missing key has
/// full and zero counts, so that lifts the limit.
/// </summary>
internal static class CountExpiryCheck
{
    private const long Hour = 3600;
    private const long Day = 24 * Hour;

    public static void Report(
        string record,
        RecordRulesModel rules,
        IEnumerable<FieldModel> fields,
        Findings findings
    )
    {
        if (rules.ExpiresAfterSeconds is not { } seconds)
        {
            return;
        }

        var longest = fields.OrderByDescending(field => SecondsInUse(field.Rules)).First();
        var needed = SecondsInUse(longest.Rules);
        if (needed == 0 || (rules.SlidingExpiry && seconds >= needed))
        {
            return;
        }

        findings.Add(Rules.ExpiryCutsCount, findings.RecordAttribute, record, longest.Name, needed);
    }

    /// <summary>How long a write to a count can matter. Zero for any other field.</summary>
    private static long SecondsInUse(FieldRulesModel rules)
    {
        if (rules is { RefillMilliseconds: { } interval, Max: { } max })
        {
            return ((max * interval) + 999) / 1000;
        }

        return rules.ResetPeriod switch
        {
            "Day" => Day + SecondsRepeatedIn(rules.TimeZone),
            "Week" => (7 * Day) + SecondsRepeatedIn(rules.TimeZone),
            "Month" => (31 * Day) + SecondsRepeatedIn(rules.TimeZone),
            _ => 0,
        };
    }

    // A build must not depend on its machine's zones, and any zone may take up summer time.
    private static long SecondsRepeatedIn(string? zone) =>
        zone switch
        {
            null or "UTC" or "Etc/UTC" => 0,
            "Antarctica/Troll" => 2 * Hour,
            _ => Hour,
        };
}
