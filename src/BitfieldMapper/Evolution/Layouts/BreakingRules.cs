namespace BitfieldMapper;

/// <summary>
/// Tells apart the rules that stored data depends on. It names those that can change freely, so a
/// new rule is breaking until it is named here.
/// </summary>
internal static class BreakingRules
{
    public static FieldRules Of(FieldLayout field) =>
        field.Rules with
        {
            Min = null,
            Max = null,
            Initial = null,
            IsNullable = field.IsShifted,
            RefillMilliseconds = null,
            ResetPeriod = null,
            TimeZone = null,
            AtHour = 0,
            FirstDay = DayOfWeek.Monday,
            IsJournaled = false,
        };

    public static RecordRules Of(RecordLayout layout) =>
        layout.Rules with
        {
            ExpiresAfterSeconds = null,
            SlidingExpiry = false,
            UnloadAfterSeconds = null,
            IdType = null,
            MaxId = null,
        };
}
