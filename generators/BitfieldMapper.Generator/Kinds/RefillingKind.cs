using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record RefillingKind(string TypeName) : CountKind(TypeName)
{
    public override string Name => "Refilling";
    public override KindTraits Traits => KindTraits.Refills;
    public override (string Type, string Name) ChosenRule => ("RefillRate", "rate");
    public override string NeedsAttribute => "is a RefillingCount, so it needs one [Refills(EverySeconds = ...)]";

    public static MemberKind? Recognise(Declaration declared) =>
        declared.Is("BitfieldMapper.RefillingCount") ? new RefillingKind(declared.TypeName) : null;

    public override string Describe(FieldModel field) =>
        $"{field.Range}, regaining one every {field.Rules.RefillMilliseconds} ms";

    public override string Accessor(string record, FieldModel field) => $"RefillingField<{record}>";

    public override long SecondsInUse(FieldRulesModel rules) =>
        RecordLimits.SecondsToRefill(rules.Max!.Value, rules.RefillMilliseconds!.Value);

    public override FieldRulesModel? ParseRules(AttributeData rule, FieldModel field, CountParser parser)
    {
        if (field.Bits is not { IsSigned: false, Width: RecordLimits.RefillBits })
        {
            return parser.Refuse($"refills, so it must be a u48, not {field.Bits.Type}");
        }

        if (parser.Max is not >= 1)
        {
            return parser.Refuse("refills, so its [Bits] needs a Max of 1 or more");
        }

        var seconds = rule.Named("EverySeconds") as double? ?? 0;
        if (seconds is not >= 0.001)
        {
            return parser.Refuse("needs an EverySeconds of 0.001 or more");
        }

        // As a decimal, 1.001 seconds is exactly 1001 milliseconds.
        var interval = (decimal)Math.Min(seconds, RecordLimits.MaxRefillMilliseconds) * 1000;
        if (interval > RecordLimits.MaxRefillMilliseconds / parser.Max)
        {
            return parser.Refuse("takes over ten years to refill; lower Max or EverySeconds");
        }

        if (interval != Math.Floor(interval))
        {
            return parser.Refuse("has an EverySeconds that is not a whole number of milliseconds; round it");
        }

        return new() { Max = parser.Max, RefillMilliseconds = (long)interval };
    }
}
