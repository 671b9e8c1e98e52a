using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

internal static class AttributeNames
{
    private const string Full = "global::BitfieldMapper.";

    /// <summary>
    /// What must stand before one of the library's attributes at a node. The short name may be out of scope, or be
    /// that of an attribute of the user's.
    /// </summary>
    public static string QualifierAt(SyntaxNode node, string name, Compilation compilation)
    {
        if (!compilation.ContainsSyntaxTree(node.SyntaxTree))
        {
            return Full;
        }

        var model = compilation.GetSemanticModel(node.SyntaxTree);

        // At the first token of a top-level type, the file's usings are not yet in scope.
        var position = node is TypeDeclarationSyntax type ? type.Identifier.SpanStart : node.SpanStart;
        var ofSibling = node is AttributeSyntax { Name: QualifiedNameSyntax qualified } ? $"{qualified.Left}." : "";
        string[] shorter = [ofSibling, "BitfieldMapper."];
        return Array.Find(shorter, IsTheLibrarys) ?? Full;

        // Without arguments no constructor may fit, but its candidates show the type.
        bool IsTheLibrarys(string qualifier)
        {
            var attribute = SyntaxFactory.Attribute(SyntaxFactory.ParseName(qualifier + name));
            var found = model.GetSpeculativeSymbolInfo(position, attribute);
            var constructors = found.CandidateSymbols.Append(found.Symbol).OfType<IMethodSymbol>().ToList();
            return found.CandidateReason != CandidateReason.Ambiguous
                && constructors.Count > 0
                && constructors.TrueForAll(LibraryTypes.IsInLibrary);
        }
    }
}
