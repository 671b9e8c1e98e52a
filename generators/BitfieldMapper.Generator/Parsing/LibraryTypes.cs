using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>The library's types, apart from its attributes, that are looked for by name.</summary>
internal static class LibraryTypes
{
    public const string RecordId = "BitfieldMapper.RecordId";
    public const string Store = "BitfieldMapper.BitfieldStore";

    public static bool IsInLibrary(this ISymbol symbol) => symbol.ContainingAssembly?.Name == "BitfieldMapper";
}
