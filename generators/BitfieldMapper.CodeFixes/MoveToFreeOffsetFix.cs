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
        var arguments = attribute.ArgumentList?.Arguments ?? default;
        var named = arguments.FirstOrDefault(argument =>
            argument.NameColon?.Name.Identifier.ValueText == "offset"
        );
        var offset = (named ?? arguments.ElementAtOrDefault(1))?.Expression;
        return offset is null || suggestion is null
            ? null
            : new(
                $"Move to bit {suggestion}",
                offset,
                SyntaxFactory.ParseExpression(suggestion).WithTriviaFrom(offset)
            );
    }
}
