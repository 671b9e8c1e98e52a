using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>Finds the ids in the types of bulk calls' arguments.</summary>
internal static class Sequences
{
    /// <summary>Null for a type that is no sequence or span.</summary>
    public static ITypeSymbol? ElementOf(ITypeSymbol? sequence) =>
        sequence?.AllInterfaces.Prepend(sequence as INamedTypeSymbol).FirstOrDefault(HoldsElements)?.TypeArguments[0];

    /// <summary>The first item of a tuple or a KeyValuePair, and any other type itself.</summary>
    public static ITypeSymbol? IdOf(ITypeSymbol? element) =>
        element is INamedTypeSymbol pair && (pair.IsTupleType || IsKeyValuePair(pair))
            ? pair.TypeArguments[0]
            : element;

    public static bool IsKeyValuePair(ITypeSymbol? type) =>
        (type as INamedTypeSymbol).Is("System.Collections.Generic.KeyValuePair`2");

    private static bool HoldsElements(INamedTypeSymbol? type) =>
        type.Is("System.Collections.Generic.IEnumerable`1")
        || type.Is("System.ReadOnlySpan`1")
        || type.Is("System.Span`1");
}
