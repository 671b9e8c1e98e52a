using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Checks what all counts have in common, and lets the kind read its rule.</summary>
internal sealed class CountParser(Member member, FieldModel field, Findings findings)
{
    private readonly AttributeData _bits = member.Bits.First();

    public long? Max => _bits.Named("Max") as long?;

    /// <summary>Null after an error.</summary>
    public FieldRulesModel? Parse()
    {
        var rules = member.Refills.Concat(member.Resets).ToList();
        if (!rules.All(Attributes.IsBound))
        {
            findings.Abandon();
            return null;
        }

        if (member.Refills.Any() && !field.Kind.Has(KindTraits.Refills))
        {
            return Refuse("has [Refills], so it must be a RefillingCount, with no converter");
        }

        if (member.Resets.Any() && !field.Kind.Has(KindTraits.Resets))
        {
            return Refuse("has [Resets], so it must be a ResettingCount, with no converter");
        }

        var count = (CountKind)field.Kind;
        if (rules.Count != 1)
        {
            return Refuse(count.NeedsAttribute);
        }

        if (field.IsArray)
        {
            return Refuse("is an array of counts; declare a member for each");
        }

        if (_bits.Named("Min") is not null || !_bits.NamedConstant("Initial").IsNull)
        {
            return Refuse(
                "is a count, which has no Min or Initial: a refilling one starts full, and a resetting one at zero; remove them"
            );
        }

        return count.ParseRules(rules[0], field, this);
    }

    public FieldRulesModel? Refuse(string problem, DiagnosticDescriptor? diagnostic = null)
    {
        findings.Add(diagnostic ?? Rules.BadCount, member.Location, member.Name, problem);
        return null;
    }
}
