using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// Reads [Refills] and [Resets]. Whatever passes here must pass the library's RuleChecks.
/// </summary>
internal sealed class CountParser(Member member, FieldModel field, Findings findings)
{
    private static readonly string[] Periods = ["Day", "Week", "Month"];

    private readonly AttributeData _bits = member.Bits.First();

    private long? Max => _bits.Named("Max") as long?;

    /// <summary>Null after an error.</summary>
    public FieldRulesModel? Parse()
    {
        if (!member.Refills.Concat(member.Resets).All(Attributes.IsBound))
        {
            findings.Abandon();
            return null;
        }

        if (DeclarationProblem() is { } problem)
        {
            return Refuse(problem);
        }

        return field.Value.Kind == ValueKind.Refilling
            ? ParseRefill(member.Refills.First())
            : ParseReset(member.Resets.First());
    }

    private string? DeclarationProblem()
    {
        var kind = field.Value.Kind;
        if (member.Refills.Any() && kind != ValueKind.Refilling)
        {
            return "has [Refills], so it must be a RefillingCount, with no converter";
        }

        if (member.Resets.Any() && kind != ValueKind.Resetting)
        {
            return "has [Resets], so it must be a ResettingCount, with no converter";
        }

        if (member.Refills.Count() + member.Resets.Count() != 1)
        {
            return kind == ValueKind.Refilling
                ? "is a RefillingCount, so it needs one [Refills(EverySeconds = ...)]"
                : "is a ResettingCount, so it needs one [Resets(ResetPeriod.Day)], or Week or Month";
        }

        if (field.IsArray)
        {
            return "is an array of counts; declare a member for each";
        }

        if (_bits.Named("Min") is not null || !_bits.NamedConstant("Initial").IsNull)
        {
            return "is a count, which has no Min or Initial: a refilling one starts full, and a resetting one at zero; remove them";
        }

        return null;
    }

    private FieldRulesModel? ParseRefill(AttributeData refills)
    {
        if (field.Bits is not { IsSigned: false, Width: RecordLimits.RefillBits })
        {
            return Refuse($"refills, so it must be a u48, not {field.Bits.Type}");
        }

        if (Max is not >= 1)
        {
            return Refuse("refills, so its [Bits] needs a Max of 1 or more");
        }

        var seconds = refills.Named("EverySeconds") as double? ?? 0;
        if (seconds is not >= 0.001)
        {
            return Refuse("needs an EverySeconds of 0.001 or more");
        }

        // As a decimal, 1.001 seconds is exactly 1001 milliseconds.
        var interval = (decimal)Math.Min(seconds, RecordLimits.MaxRefillMilliseconds) * 1000;
        if (interval > RecordLimits.MaxRefillMilliseconds / Max)
        {
            return Refuse("takes over ten years to refill; lower Max or EverySeconds");
        }

        if (interval != Math.Floor(interval))
        {
            return Refuse(
                "has an EverySeconds that is not a whole number of milliseconds; round it"
            );
        }

        return new() { Max = Max, RefillMilliseconds = (long)interval };
    }

    private FieldRulesModel? ParseReset(AttributeData resets)
    {
        if (field.Bits is not { IsSigned: false, Width: > RecordLimits.ResetDayBits })
        {
            return Refuse(
                $"resets, so it must be a u17 to u63, not {field.Bits.Type}: 16 bits hold the period, and the rest the count"
            );
        }

        var period = Periods.ElementAtOrDefault(resets.ConstructorArguments[0].Value as int? ?? -1);
        if (period is null)
        {
            return Refuse("has an unknown period; use ResetPeriod.Day, Week or Month");
        }

        var hour = resets.Named("AtHour") as int? ?? 0;
        if (hour is < 0 or > 23)
        {
            return Refuse("has an AtHour outside 0 to 23");
        }

        var zone = resets.Named("TimeZone") as string;
        if (zone is not null && string.IsNullOrWhiteSpace(zone))
        {
            return Refuse("has an empty TimeZone; name one, or leave it out for UTC");
        }

        if (ResetBoundsProblem() is { } problem)
        {
            findings.Add(Rules.BadBounds, member.Location, member.Name, problem);
            return null;
        }

        return new()
        {
            Max = Max,
            ResetPeriod = period,
            TimeZone = zone,
            AtHour = hour,
        };
    }

    private string? ResetBoundsProblem()
    {
        if (Max is not { } max)
        {
            return null;
        }

        var count = field.Bits with { Width = field.Bits.Width - RecordLimits.ResetDayBits };
        if (!count.Holds(max))
        {
            return $"has a Max outside {count.Range}, which is what {field.Bits.Type} holds after 16 bits for the period; change Max, or widen the field";
        }

        return field.Overflow == "Wrap" ? Rules.BoundsCannotWrap : null;
    }

    private FieldRulesModel? Refuse(string problem)
    {
        findings.Add(Rules.BadCount, member.Location, member.Name, problem);
        return null;
    }
}
