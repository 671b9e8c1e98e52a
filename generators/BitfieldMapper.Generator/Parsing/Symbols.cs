using System.Globalization;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Questions about symbols that several parsers ask.</summary>
internal static class Symbols
{
    public static string ShortName(this ISymbol symbol) =>
        symbol.ToDisplayString(SymbolDisplayFormat.CSharpShortErrorMessageFormat);

    public static bool Is(this INamedTypeSymbol? type, string fullName) =>
        type is { ContainingType: null }
        && fullName.EndsWith(type.MetadataName, StringComparison.Ordinal)
        && $"{type.ContainingNamespace.ToDisplayString()}.{type.MetadataName}" == fullName;

    /// <summary>The T of a <c>Nullable&lt;T&gt;</c>, and any other type itself.</summary>
    public static ITypeSymbol WithoutNull(this ITypeSymbol type) =>
        type is INamedTypeSymbol { OriginalDefinition.SpecialType: SpecialType.System_Nullable_T } nullable
            ? nullable.TypeArguments[0]
            : type;

    public static IEnumerable<(string Name, decimal Value)> EnumValues(this ITypeSymbol type) =>
        type.GetMembers()
            .OfType<IFieldSymbol>()
            .Where(field => field.HasConstantValue)
            .Select(field => (field.Name, Convert.ToDecimal(field.ConstantValue, CultureInfo.InvariantCulture)));

    public static bool SameAs(this ISymbol? symbol, ISymbol? other) =>
        SymbolEqualityComparer.Default.Equals(symbol, other);

    /// <summary>The same type to the compiler, whatever its tuple names and nullable annotations.</summary>
    public static bool AreSame(this Compilation compilation, ITypeSymbol a, ITypeSymbol b) =>
        compilation.ClassifyCommonConversion(a, b).IsIdentity;

    /// <summary>The type and its base types, nearest first.</summary>
    public static IEnumerable<INamedTypeSymbol> Lineage(this INamedTypeSymbol type)
    {
        for (
            var next = type;
            next is { SpecialType: not (SpecialType.System_Object or SpecialType.System_ValueType) };
            next = next.BaseType
        )
        {
            yield return next;
        }
    }

    /// <summary>The type and the types that it is nested in.</summary>
    public static IEnumerable<INamedTypeSymbol> Nesting(this INamedTypeSymbol type) =>
        type.ContainingType?.Nesting().Prepend(type) ?? [type];

    public static bool IsPublic(this INamedTypeSymbol type) =>
        type.Nesting().All(level => level.DeclaredAccessibility == Accessibility.Public);

    /// <summary>Whether code in another file of this project, outside the record, may use the symbol.</summary>
    public static bool CanUse(this Compilation compilation, ISymbol? symbol) =>
        symbol is not null
        && compilation.IsSymbolAccessibleWithin(symbol, compilation.Assembly)
        && !(symbol is INamedTypeSymbol type ? type.Nesting() : Enumerable.Repeat(symbol, 1)).Any(level =>
            level is INamedTypeSymbol { IsFileLocal: true } || IsForbidden(level)
        );

    /// <summary>
    /// The ids of the warnings that using the symbol gives, apart from the two ordinary ones for [Obsolete].
    /// </summary>
    public static IEnumerable<string> WarningIds(this ISymbol symbol) =>
        symbol
            .AttributesNamed("System.ObsoleteAttribute")
            .Select(obsolete => obsolete.Named("DiagnosticId"))
            .Concat(
                symbol
                    .AttributesNamed("System.Diagnostics.CodeAnalysis.ExperimentalAttribute")
                    .Select(experimental => experimental.ConstructorArguments.FirstOrDefault().Value)
            )
            .OfType<string>()
            .Concat(symbol.ContainingType?.WarningIds() ?? []);

    private static bool IsForbidden(ISymbol symbol) =>
        symbol
            .AttributesNamed("System.ObsoleteAttribute")
            .Any(obsolete =>
                obsolete.ConstructorArguments.Length == 2 && obsolete.ConstructorArguments[1].Value is true
            );
}
