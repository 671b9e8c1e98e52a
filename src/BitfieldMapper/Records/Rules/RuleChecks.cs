namespace BitfieldMapper;

/// <summary>
/// Refuses rules that cannot work. The generator reports the same, so these catch a layout file.
/// </summary>
internal static class RuleChecks
{
    public static void Check(FieldLayout field)
    {
        if ((KindProblem(field) ?? ValueProblem(field)) is { } problem)
        {
            throw new ArgumentException($"{UserText.Escape(field.ToString())} {problem}.");
        }
    }

    public static void Check(RecordLayout layout)
    {
        var rules = layout.Rules;
        var problem = rules switch
        {
            { ExpiresAfterSeconds: < 1 or > RecordLimits.MaxExpirySeconds } =>
                $"must expire after 1 to {RecordLimits.MaxExpirySeconds} seconds",
            { SlidingExpiry: true, ExpiresAfterSeconds: null } =>
                "has a sliding expiry without a time",
            { MaxId: < 0 } => "has a MaxId below 0",
            { IdType: { } type } when !IdRule.IsKnown(type) =>
                $"has the unknown id type {UserText.Quote(type)}",
            _ when layout.RecordsPerKey is null => null,
            { ExpiresAfterSeconds: not null } => "is packed, and so cannot expire",
            _ when layout.Fields.Any(field => field.Rules.Initial is not null) =>
                "is packed, and so cannot have initial values",
            _ => null,
        };
        if (problem is not null)
        {
            throw new ArgumentException($"{UserText.Escape(layout.Name)} {problem}.");
        }
    }

    private static string? KindProblem(FieldLayout field)
    {
        var rules = field.Rules;
        return field switch
        {
            _ when rules.RefillMilliseconds is null == (field.Kind == FieldKind.Refilling) =>
                "must have a refill rate exactly if it is a refilling count",
            _ when rules.ResetPeriod is null == (field.Kind == FieldKind.Resetting) =>
                "must have a period exactly if it is a resetting count",
            {
                Kind: FieldKind.Refilling,
                Type: not { IsSigned: false, Width: RecordLimits.RefillBits }
            } => "refills, and so must be a u48",
            { Kind: FieldKind.Resetting, Type: not { IsSigned: false, Width: > Reset.DayBits } } =>
                "resets, and so must be a u17 to u63",
            _ when field.IsCount && (rules.Min ?? rules.Initial ?? field.Length) is not null =>
                "is a count, and so has no minimum, initial value or length",
            _ when !field.IsCount
                    && field.Kind != FieldKind.Number
                    && (rules.Min ?? rules.Max) is not null => "is no number, and so has no bounds",
            _ when rules.IsNullable
                    && field.Kind
                        is not (FieldKind.Date or FieldKind.Timestamp or FieldKind.Duration) =>
                "is no date or time, and so cannot be null",
            _ => null,
        };
    }

    private static string? ValueProblem(FieldLayout field)
    {
        var rules = field.Rules;
        if (rules.RefillMilliseconds is { } interval)
        {
            var fits =
                interval >= 1
                && rules.Max >= 1
                && (Int128)interval * rules.Max.Value <= RecordLimits.MaxRefillMilliseconds;
            return fits ? null : "needs a maximum of 1 or more, and must refill within ten years";
        }

        var type = field.Reset?.CountType ?? field.Type;
        return rules switch
        {
            { AtHour: < 0 or > 23 } => "must reset at an hour from 0 to 23",
            _ when !type.Holds(rules.Min ?? 0) || !type.Holds(rules.Max ?? 0) =>
                $"has a bound outside its type: {type.DescribeRange()}",
            _ when field.IsBounded && field.Overflow == Overflow.Wrap =>
                "has bounds, and so cannot wrap",
            _ when !field.Bounds.Contains(rules.Initial ?? 0) => "starts outside its bounds",
            _ => null,
        };
    }
}
