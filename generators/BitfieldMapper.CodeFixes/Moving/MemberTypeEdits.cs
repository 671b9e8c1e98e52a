using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Widens a member's C# type, or the type that its enum is based on.</summary>
internal static class MemberTypeEdits
{
    /// <summary>Empty if the type holds the place, and null if it cannot be changed.</summary>
    public static List<TextEdit>? ToHold(BitSpan place, StoredField stored)
    {
        var type = stored.Members[0].ElementType.WithoutNull();
        var kind = stored.Field.Kind;
        place = place with { HasNull = kind is NullableKind };
        var underlying = (type as INamedTypeSymbol)?.EnumUnderlyingType;
        if (
            !kind.Has(KindTraits.OwnUnits)
            || IntegerType.Of(underlying ?? type) is not { } integer
            || integer.Holds(place)
        )
        {
            return [];
        }

        var keyword = integer.WidenedFor(place).Keyword;
        return underlying is null ? Retype(stored, place.HasNull ? $"{keyword}?" : keyword) : Rebase(type, keyword);
    }

    private static List<TextEdit>? Rebase(ITypeSymbol type, string keyword) =>
        type.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
        {
            EnumDeclarationSyntax { BaseList: { } list } => [TextEdit.Replace(list.Types[0], keyword)],
            EnumDeclarationSyntax plain => [TextEdit.After(plain.Identifier, $" : {keyword}")],
            _ => null,
        };

    private static List<TextEdit>? Retype(StoredField stored, string keyword)
    {
        var edits = new List<TextEdit>();
        foreach (var symbol in stored.Members.SelectMany(member => Holders(member, stored.Compilation)))
        {
            // One from a library, or a generic base's T, is not this record's to change.
            var declaration = symbol.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax();
            if (
                TypeSyntaxes.ElementTypeOf(declaration) is not { } syntax
                || !stored.Compilation.AreSame(TypeOf(symbol), TypeOf(symbol.OriginalDefinition))
            )
            {
                return null;
            }

            var isAliasOfArray = stored.Field.IsArray && syntax.Parent is not ArrayTypeSyntax;
            edits.Add(TextEdit.Replace(syntax, isAliasOfArray ? $"{keyword}[]" : keyword));
        }

        return edits;
    }

    // All that must keep the member's type for the record to compile and be constructed.
    private static IEnumerable<ISymbol> Holders(Member member, Compilation compilation)
    {
        var implementations = member
            .Carriers.OfType<IPropertySymbol>()
            .Select(property => property.PartialImplementationPart)
            .OfType<ISymbol>();
        var backingFields = member
            .Symbol.ContainingType.GetMembers()
            .OfType<IFieldSymbol>()
            .Where(field => field is { DeclaredAccessibility: Accessibility.Private, IsStatic: false })
            .Where(field => MemberCollector.AreNamesakes(field.Name, member.Name));
        return member
            .Carriers.Concat(implementations)
            .Concat(backingFields)
            .Where(symbol => symbol is not IFieldSymbol { AssociatedSymbol: not null })
            .Where(symbol => compilation.AreSame(TypeOf(symbol), member.Type));
    }

    private static ITypeSymbol TypeOf(ISymbol symbol) =>
        symbol switch
        {
            IPropertySymbol property => property.Type,
            IParameterSymbol parameter => parameter.Type,
            _ => ((IFieldSymbol)symbol).Type,
        };
}
