namespace BitfieldMapper;

/// <summary>Refuses rules that cannot work. The generator reports the same, so these catch a layout file.</summary>
internal static class RuleChecks
{
    public static void Check(FieldLayout field)
    {
        var problem = KindProblem(field) ?? field.Meaning.Problem() ?? ValueProblem(field) ?? MoveProblem(field);
        if (problem is not null)
        {
            throw new ArgumentException($"{UserText.Escape(field.ToString())} {problem}.");
        }
    }

    public static void Check(RecordLayout layout)
    {
        var problem = RecordProblem(layout.Rules)
            ?? PackingProblem(layout)
            ?? JournalProblem(layout)
            ?? SourceProblem(layout);
        if (problem is not null)
        {
            throw new ArgumentException($"{UserText.Escape(layout.Name)} {problem}.");
        }
    }

    public static void CheckCount(long count, long max)
    {
        if (count < 0 || count > max)
        {
            throw new ArgumentOutOfRangeException(
                nameof(count),
                $"This count holds 0 to {max}, so it cannot be {count}."
            );
        }
    }

    private static string? RecordProblem(RecordRules rules) =>
        rules switch
        {
            { ExpiresAfterSeconds: < 1 or > RecordLimits.MaxExpirySeconds } =>
                $"must expire after 1 to {RecordLimits.MaxExpirySeconds} seconds",
            { SlidingExpiry: true, ExpiresAfterSeconds: null } => "has a sliding expiry without a time",
            { UnloadAfterSeconds: < 1 or > RecordLimits.MaxExpirySeconds } =>
                $"must unload after 1 to {RecordLimits.MaxExpirySeconds} seconds",
            { MaxId: < 0 } => "has a MaxId below 0",
            { IdType: { } type } when !IdRule.IsKnown(type) => $"has the unknown id type {UserText.Quote(type)}",
            _ => null,
        };

    private static string? JournalProblem(RecordLayout layout) =>
        layout.JournaledFields.Sum(field => field.Count) > RecordLimits.MaxJournaledValues
            ? $"journals more than {RecordLimits.MaxJournaledValues} values"
            : null;

    // A recorded layout has its revision without UnloadAfterSeconds, which is kept with the safe rules.
    private static string? SourceProblem(RecordLayout layout)
    {
        if (layout.Revision is not { } revision)
        {
            return layout.Rules.UnloadAfterSeconds is null ? null : "unloads, and so needs a revision";
        }

        var isPlain =
            revision is { Kind: FieldKind.Number, Type: { IsSigned: false, Width: 63 }, Length: null, Move: null }
            && revision.Rules == FieldRules.None with { IsRevision = true };
        if (!isPlain || layout.Fields.Count(field => field.Rules.IsRevision) > 1)
        {
            return "must have one revision, which is a u63 without rules";
        }

        return
            layout.RecordsPerKey is not null || layout.Rules.ExpiresAfterSeconds is not null || layout.HasInitialValues
            ? "has a source, and so cannot be packed, expire or have initial values"
            : null;
    }

    private static string? PackingProblem(RecordLayout layout)
    {
        if (layout.RecordsPerKey is null)
        {
            return null;
        }

        if (layout.Rules.ExpiresAfterSeconds is not null)
        {
            return "is packed, and so cannot expire";
        }

        var hasInitial = layout.Fields.Any(field => field.Rules.Initial is not null);
        return hasInitial ? "is packed, and so cannot have initial values" : null;
    }

    private static string? KindProblem(FieldLayout field)
    {
        var rules = field.Rules;
        var kind = field.Meaning;
        if (rules.RefillMilliseconds is not null && !kind.Has(KindTraits.Refills))
        {
            return "is no refilling count, and so has no refill rate";
        }

        if (rules.ResetPeriod is not null && !kind.Has(KindTraits.Resets))
        {
            return "is no resetting count, and so has no period";
        }

        if (rules.FirstDay != DayOfWeek.Monday && field.Reset?.Calendar.HasValidFirstDay != true)
        {
            return "does not reset each week, and so has no first day";
        }

        if (field.IsCount && (rules.Min is not null || rules.Initial is not null || field.Length is not null))
        {
            return "is a count, and so has no minimum, initial value or length";
        }

        if (field.IsBounded && !kind.Has(KindTraits.Bounds))
        {
            return "is no number, and so has no bounds";
        }

        if (rules.IsNullable && !kind.Has(KindTraits.Null))
        {
            return "is of a kind that cannot be null";
        }

        if (rules.Scale != 0 && (field.Kind != FieldKind.Number || rules.Scale is < 0 or > RecordLimits.MaxScale))
        {
            return $"has a scale, and so must be a number with 0 to {RecordLimits.MaxScale} decimal places";
        }

        return field.IndexNames.Count > 0 && field.Length is null ? "is no array, and so has no index names" : null;
    }

    private static string? ValueProblem(FieldLayout field)
    {
        // A refilling count's Max is its capacity, and no bound on the stored moment.
        if (field.Refill is not null)
        {
            return null;
        }

        var rules = field.Rules;
        if (rules.AtHour is < 0 or > 23)
        {
            return "must reset at an hour from 0 to 23";
        }

        var type = field.Reset?.CountType ?? field.Type;
        if (!type.Holds(rules.Min ?? 0) || !type.Holds(rules.Max ?? 0))
        {
            return $"has a bound outside its type: {type.DescribeRange()}";
        }

        if (field.IsBounded && field.Overflow == Overflow.Wrap)
        {
            return "has bounds, and so cannot wrap";
        }

        return field.IsWithinBounds(rules.Initial ?? 0) ? null : "starts outside its bounds";
    }

    private static string? MoveProblem(FieldLayout field)
    {
        if (field.Move is not { } move)
        {
            return null;
        }

        if (field.IsCount)
        {
            return "is a count, and so cannot move";
        }

        if (!field.Type.Holds(move.Type.MinValue) || !field.Type.Holds(move.Type.MaxValue))
        {
            return $"cannot hold every value of its old type, {move.Type}";
        }

        if (field.Meaning.Has(KindTraits.Flags) && move.Type.IsSigned && move.Type != field.Type)
        {
            return "has signed flags, whose sign would set every flag that it gains";
        }

        if (field.IsShifted && move.Type.IsSigned != field.Type.IsSigned)
        {
            return "is nullable, and so cannot gain a sign";
        }

        if (move.Length.HasValue != field.Length.HasValue || move.Length > field.Length)
        {
            return "cannot hold every element of its old place";
        }

        var fitsOldPlace = move.HasStarted || move.Type.Holds(field.Rules.Initial ?? 0);
        return fitsOldPlace ? null : $"starts outside its old type: {move.Type.DescribeRange()}";
    }
}
