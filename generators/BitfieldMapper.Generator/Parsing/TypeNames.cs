using System.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator;

/// <summary>Names types so that they mean the same in a generated file as in the user's.</summary>
internal static class TypeNames
{
    private const string Global = "global";

    private static readonly SymbolDisplayFormat InCode =
        SymbolDisplayFormat.FullyQualifiedFormat.AddMiscellaneousOptions(
            SymbolDisplayMiscellaneousOptions.IncludeNullableReferenceTypeModifier
        );

    /// <summary>The full name, in which each type starts with <c>global::</c> or its assembly's extern alias.</summary>
    public static string CodeName(this ITypeSymbol type, Compilation compilation)
    {
        var tokens = type.ToDisplayParts(InCode);
        var name = new StringBuilder();
        for (var i = 0; i < tokens.Length; i++)
        {
            var text = tokens[i].ToString();
            if (tokens[i].Kind == SymbolDisplayPartKind.Keyword && text == Global)
            {
                var qualified = tokens.Skip(i).First(token => token.Symbol is ITypeSymbol).Symbol!;
                text = AliasOf(qualified.ContainingAssembly, compilation) ?? Global;
            }

            name.Append(text);
        }

        return name.ToString();
    }

    public static IEnumerable<string> ExternAliases(this Compilation compilation) =>
        compilation.References.SelectMany(AliasesOf).Distinct();

    /// <summary>Whether <c>global::</c> reaches the assembly's types.</summary>
    public static bool IsGlobal(this IAssemblySymbol assembly, Compilation compilation) =>
        compilation.GlobalNamespace.ConstituentNamespaces.Any(root => root.ContainingAssembly.SameAs(assembly));

    private static string? AliasOf(IAssemblySymbol? assembly, Compilation compilation) =>
        compilation
            .References.Where(reference =>
                !reference.Properties.Aliases.IsEmpty
                && compilation.GetAssemblyOrModuleSymbol(reference).SameAs(assembly)
            )
            .SelectMany(AliasesOf)
            .FirstOrDefault();

    private static IEnumerable<string> AliasesOf(MetadataReference reference) =>
        reference
            .Properties.Aliases.Where(alias => alias != Global && SyntaxFacts.IsValidIdentifier(alias))
            .Select(Spelling.Identifier);
}
