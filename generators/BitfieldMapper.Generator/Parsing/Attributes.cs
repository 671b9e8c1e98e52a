using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Finds the library's attributes and reads their arguments.</summary>
internal static class Attributes
{
    public const string Record = "BitfieldMapper.BitfieldRecordAttribute";
    public const string Bits = "BitfieldMapper.BitsAttribute";
    public const string BitsAt = "BitfieldMapper.BitsAtAttribute";
    public const string Group = "BitfieldMapper.BitfieldGroupAttribute";
    public const string Journaled = "BitfieldMapper.JournaledAttribute";
    public const string MovingTo = "BitfieldMapper.MovingToAttribute";
    public const string MovedFrom = "BitfieldMapper.MovedFromAttribute";
    public const string NotStored = "BitfieldMapper.NotStoredAttribute";
    public const string Refills = "BitfieldMapper.RefillsAttribute";
    public const string Revision = "BitfieldMapper.RevisionAttribute";
    public const string Resets = "BitfieldMapper.ResetsAttribute";

    private static readonly string[] Policies = ["Wrap", "Saturate", "Fail"];

    public static IEnumerable<AttributeData> AttributesNamed(this ISymbol symbol, string name) =>
        symbol.GetAttributes().Where(attribute => attribute.AttributeClass.Is(name));

    public static bool Has(this ISymbol symbol, string name) => symbol.AttributesNamed(name).Any();

    public static bool IsPlace(this INamedTypeSymbol? attribute) => attribute.Is(Bits) || attribute.Is(BitsAt);

    /// <summary>Its [BitfieldRecord] or its [BitfieldGroup]; null if it has neither.</summary>
    public static AttributeData? OwnerAttribute(this ISymbol type) =>
        type.AttributesNamed(Record).Concat(type.AttributesNamed(Group)).FirstOrDefault();

    public static bool IsMove(this INamedTypeSymbol? attribute) => attribute.Is(MovingTo) || attribute.Is(MovedFrom);

    /// <summary>Its [MovingTo] and [MovedFrom].</summary>
    public static IEnumerable<AttributeData> Moves(this ISymbol symbol) =>
        symbol.GetAttributes().Where(attribute => attribute.AttributeClass.IsMove());

    /// <summary>A null constant where the argument is not given.</summary>
    public static TypedConstant NamedConstant(this AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(argument => argument.Key == name).Value;

    public static object? Named(this AttributeData attribute, string name)
    {
        var constant = attribute.NamedConstant(name);
        return constant.Kind == TypedConstantKind.Array ? null : constant.Value;
    }

    /// <summary>False where the compiler has already reported the attribute, and its arguments mean nothing.</summary>
    public static bool IsBound(this AttributeData attribute) =>
        attribute.AttributeConstructor?.Parameters.Length == attribute.ConstructorArguments.Length
        && attribute.ConstructorArguments.All(argument =>
            argument.Kind is not (TypedConstantKind.Error or TypedConstantKind.Array)
        )
        && attribute.NamedArguments.All(argument => argument.Value.Kind != TypedConstantKind.Error);

    /// <summary>Null for an attribute from another assembly.</summary>
    public static Location? SourceLocation(this AttributeData attribute) =>
        attribute.ApplicationSyntaxReference is { } syntax ? Location.Create(syntax.SyntaxTree, syntax.Span) : null;

    /// <summary>The name of the policy that the attribute sets; null where it sets none.</summary>
    public static string? Overflow(this AttributeData attribute, string owner, Location location, Findings findings)
    {
        if (attribute.Named("Overflow") is not int policy)
        {
            return null;
        }

        if (policy < 0 || policy >= Policies.Length)
        {
            findings.Add(Rules.BadOverflow, location, owner, policy);
            return null;
        }

        return Policies[policy];
    }
}
