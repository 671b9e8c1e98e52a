using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.CodeFixes;

/// <summary>A project's records and groups. An inherited member is in several, and its bits must suit them all.</summary>
internal static class Owners
{
    public static List<Owner> In(Compilation compilation, CancellationToken cancellationToken) =>
        [
            .. compilation
                .GetSymbolsWithName(_ => true, SymbolFilter.Type, cancellationToken)
                .OfType<INamedTypeSymbol>()
                .Where(type => type.OwnerAttribute() is not null)
                .Select(type => new Owner(type, new(compilation, Location.None))),
        ];

    /// <summary>The members that have an attribute within a declaration.</summary>
    public static IEnumerable<Member> DeclaredBy(this Owner owner, SyntaxNode declaration) =>
        owner.Members.Where(member =>
            member
                .Places.Concat(member.Moves)
                .Select(attribute => attribute.ApplicationSyntaxReference)
                .Any(syntax => syntax?.SyntaxTree == declaration.SyntaxTree && declaration.Span.Contains(syntax.Span))
        );

    /// <summary>Raises NextFreeBit wherever it is declared, and lower.</summary>
    public static IEnumerable<TextEdit> RaiseNextFreeBit(this IEnumerable<Owner> owners, long end) =>
        owners
            .Where(owner => owner.NextFreeBit < end)
            .Select(owner => TextEdit.Replace(owner.Attribute!.Syntax()!.Setting("NextFreeBit")!, $"{end}"));

    /// <summary>The bits that a member's attributes name, whatever else is wrong with it. Null if one is unreadable.</summary>
    public static List<BitSpan>? PlacesOf(Member member, int? groupBits, Compilation compilation)
    {
        var attributes = member.Places.Concat(member.Moves).ToList();
        if (!attributes.TrueForAll(Attributes.IsBound))
        {
            return null;
        }

        var ignored = new Findings(compilation, Location.None);
        var places = member.IsGroup
            ? [groupBits > 0 ? PlaceParser.ParseGroup(member, groupBits.Value, ignored) : null]
            : attributes
                .FindAll(attribute => !attribute.AttributeClass.Is(Attributes.BitsAt))
                .ConvertAll(attribute => PlaceParser.Parse(member, attribute, ignored));
        return places.Contains(null) ? null : [.. places.OfType<BitSpan>()];
    }

    public static int? GroupBitsOf(ITypeSymbol type) =>
        type.AttributesNamed(Attributes.Group).FirstOrDefault()?.Named("Bits") as int?;
}
