using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace BitfieldMapper.CodeFixes;

/// <summary>Adds [BitfieldRecord], with a key template made from the type's name.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class AddRecordAttributeFix() : AttributeFix("BFM012")
{
    /// <inheritdoc/>
    protected override Edit? Plan(AttributeSyntax attribute, string? suggestion)
    {
        if (attribute.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not ({ } type and not InterfaceDeclarationSyntax))
        {
            return null;
        }

        // Qualified as the [Bits] is, so that it resolves with the same usings.
        var qualifier = attribute.Name is QualifiedNameSyntax qualified ? $"{qualified.Left}." : "";
        var template = $"(\"{type.Identifier.ValueText.ToLowerInvariant()}:{{id}}\")";
        var newLine = type
            .SyntaxTree.GetRoot()
            .DescendantTrivia()
            .Where(trivia => trivia.IsKind(SyntaxKind.EndOfLineTrivia))
            .DefaultIfEmpty(LineFeed)
            .First();
        var added = AttributeList(
                SingletonSeparatedList(
                    Attribute(ParseName(qualifier + "BitfieldRecord"), ParseAttributeArgumentList(template))
                )
            )
            .WithLeadingTrivia(type.GetLeadingTrivia())
            .WithTrailingTrivia(newLine);

        var indented = type.WithLeadingTrivia(
            type.GetLeadingTrivia().Reverse().TakeWhile(trivia => trivia.IsKind(SyntaxKind.WhitespaceTrivia))
        );
        return new("Add [BitfieldRecord]", type, indented.WithAttributeLists(indented.AttributeLists.Insert(0, added)));
    }
}
