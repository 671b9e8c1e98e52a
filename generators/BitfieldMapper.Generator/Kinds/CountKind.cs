using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A kind whose value depends on the time, by a rule that an attribute gives.</summary>
internal abstract record CountKind(string TypeName) : MemberKind(TypeName)
{
    /// <summary>What to say unless the member has that attribute exactly once.</summary>
    public abstract string NeedsAttribute { get; }

    /// <summary>The parameter by which a step takes a rule in place of that attribute.</summary>
    public abstract (string Type, string Name) ChosenRule { get; }

    /// <summary>Null after an error. Whatever passes must pass the library's RuleChecks.</summary>
    public abstract FieldRulesModel? ParseRules(AttributeData rule, FieldModel field, CountParser parser);

    /// <summary>How long a write to the count can matter.</summary>
    public abstract long SecondsInUse(FieldRulesModel rules);

    public override string MoveProblem(BitSpan from, BitSpan to) =>
        "it is a count, whose bits also hold a time; remove the move, and declare a new count in free bits";
}
