using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record ResettingKind(string TypeName) : CountKind(TypeName)
{
    // In the order of the library's ResetPeriod.
    private static readonly string[] Periods = ["Day", "Week", "Month"];

    public override string Name => "Resetting";
    public override KindTraits Traits => KindTraits.Resets;
    public override (string Type, string Name) ChosenRule => ("ResetSchedule", "schedule");
    public override string NeedsAttribute =>
        "is a ResettingCount, so it needs one [Resets(ResetPeriod.Day)], or Week or Month";

    public static MemberKind? Recognise(Declaration declared) =>
        declared.Is("BitfieldMapper.ResettingCount") ? new ResettingKind(declared.TypeName) : null;

    public override string Describe(FieldModel field)
    {
        var count = field with { Bits = CountBits(field) };
        return $"{count.Range} in each {field.Rules.ResetPeriod!.ToLowerInvariant()}";
    }

    public override string Accessor(string record, FieldModel field) => $"ResettingField<{record}>";

    public override long SecondsInUse(FieldRulesModel rules) =>
        RecordLimits.SecondsInPeriod(rules.ResetPeriod!, rules.TimeZone);

    public override FieldRulesModel? ParseRules(AttributeData rule, FieldModel field, CountParser parser)
    {
        if (field.Bits is not { IsSigned: false, Width: > RecordLimits.ResetDayBits })
        {
            return parser.Refuse(
                $"resets, so it must be a u17 to u63, not {field.Bits.Type}: 16 bits hold the period, and the rest the count"
            );
        }

        var period = Periods.ElementAtOrDefault(rule.ConstructorArguments[0].Value as int? ?? -1);
        if (period is null)
        {
            return parser.Refuse("has an unknown period; use ResetPeriod.Day, Week or Month");
        }

        var hour = rule.Named("AtHour") as int? ?? 0;
        if (hour is < 0 or > 23)
        {
            return parser.Refuse("has an AtHour outside 0 to 23");
        }

        var zone = rule.Named("TimeZone") as string;
        if (zone is not null && string.IsNullOrWhiteSpace(zone))
        {
            return parser.Refuse("has an empty TimeZone; name one, or leave it out for UTC");
        }

        var firstDay = (DayOfWeek?)(rule.Named("FirstDay") as int?);
        if (firstDay is not null && period != "Week")
        {
            return parser.Refuse("has a FirstDay, which only ResetPeriod.Week takes");
        }

        if (firstDay is < DayOfWeek.Sunday or > DayOfWeek.Saturday)
        {
            return parser.Refuse("has a FirstDay that is no day of the week");
        }

        if (BoundsProblem(field, parser.Max) is { } problem)
        {
            return parser.Refuse(problem, Rules.BadBounds);
        }

        return new()
        {
            Max = parser.Max,
            ResetPeriod = period,
            TimeZone = zone,
            AtHour = hour,
            FirstDay = firstDay ?? DayOfWeek.Monday,
        };
    }

    private static BitSpan CountBits(FieldModel field) =>
        field.Bits with
        {
            Width = field.Bits.Width - RecordLimits.ResetDayBits,
        };

    private static string? BoundsProblem(FieldModel field, long? max)
    {
        if (max is null)
        {
            return null;
        }

        var count = CountBits(field);
        if (!count.Holds(max.Value))
        {
            return $"has a Max outside {count.Range}, which is what {field.Bits.Type} holds after 16 bits for the period; change Max, or widen the field";
        }

        return field.Overflow == "Wrap" ? Rules.BoundsCannotWrap : null;
    }
}
