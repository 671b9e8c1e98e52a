using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Gives a member the narrowest integer type that holds its field.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class WidenMemberFix() : AttributeFix("BFM004")
{
    /// <inheritdoc/>
    protected override Edit? Plan(AttributeSyntax attribute, string? suggestion)
    {
        var type = TypeSyntaxes.ElementTypeOf(attribute.Parent?.Parent);
        return type is null || suggestion is null
            ? null
            : new(
                $"Change the type to {suggestion}",
                type,
                SyntaxFactory.ParseTypeName(suggestion).WithTriviaFrom(type)
            );
    }
}
