using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A record or a group: a type that gives its members their bits.</summary>
internal sealed class Owner(INamedTypeSymbol type, Findings findings)
{
    public INamedTypeSymbol Type => type;

    /// <summary>Null for a plain type that a code fix is making a group.</summary>
    public AttributeData? Attribute { get; } = type.OwnerAttribute();

    public List<Member> Members { get; } = MemberCollector.Collect(type, findings);

    public bool IsRecord => type.Has(Attributes.Record);

    public long? NextFreeBit => Attribute?.Named("NextFreeBit") as long?;

    /// <summary>The bits of a group or a packed record, which can never grow; null for any other.</summary>
    public long? FixedBits => IsRecord ? (Attribute!.Named("Size") as int?) * 8L : Attribute?.Named("Bits") as int?;

    /// <summary>By this a code fix finds the type again.</summary>
    public string? Id => DocumentationCommentId.CreateDeclarationId(type);

    /// <summary>What ends a message that leads to an offset, where that offset may not be free.</summary>
    /// <remarks>A constant, because the compiler takes two diagnostics for one only if their arguments are the same objects.</remarks>
    public string Doubt =>
        NextFreeBit is null
            ? ". Its type has no NextFreeBit, so the compiler cannot know whether a removed field has left data after the last one; if so, first set NextFreeBit to where that field ended"
            : "";

    /// <summary>Why generated code could not use the type; null if it can.</summary>
    public static string? Obstacle(INamedTypeSymbol type, Compilation compilation)
    {
        if (type.Nesting().Any(level => level.Arity > 0))
        {
            return "it is generic or inside a generic type, so it has no single layout; use a plain type";
        }

        if (type.IsStatic || type.IsAbstract)
        {
            return "it is static or abstract, so it cannot be constructed; put the attribute on a concrete type";
        }

        if (type.IsRefLikeType)
        {
            return "it is a ref struct, which a task cannot return; remove ref";
        }

        return compilation.CanUse(type)
            ? null
            : "generated code cannot see it; make it and its outer types public or internal, and not file-local or obsolete as an error";
    }
}
