using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Moves an overlapping field to the next bits that are free.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class MoveToFreeOffsetFix() : AttributeFix("BFM003")
{
    /// <inheritdoc/>
    protected override Edit? Plan(AttributeSyntax attribute, string? suggestion)
    {
        var offset = attribute.Offset();
        return offset is null || suggestion is null
            ? null
            : new(
                $"Move to bit {suggestion}",
                offset,
                SyntaxFactory.ParseExpression(suggestion).WithTriviaFrom(offset)
            );
    }
}
