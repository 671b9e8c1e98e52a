using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Raises NextFreeBit past a field whose offset was typed by hand.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class RaiseNextFreeBitFix() : AttributeFix("BFM033")
{
    /// <inheritdoc/>
    protected override Edit? Plan(AttributeSyntax attribute, string? suggestion) =>
        attribute.Setting("NextFreeBit") is { } old && suggestion is not null
            ? new(
                $"Raise NextFreeBit to {suggestion}",
                old,
                SyntaxFactory.ParseExpression(suggestion).WithTriviaFrom(old)
            )
            : null;
}
