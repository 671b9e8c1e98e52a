using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>
/// A fix that starts from the [Bits] that a diagnostic points at, and replaces one node.
/// </summary>
public abstract class AttributeFix(string diagnosticId) : CodeFixProvider
{
    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; } = [diagnosticId];

    /// <summary>
    /// None: two fields moved at once could take the same free bits, and each change to a layout
    /// deserves a look.
    /// </summary>
    public sealed override FixAllProvider? GetFixAllProvider() => null;

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var root = await context
            .Document.GetSyntaxRootAsync(context.CancellationToken)
            .ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            if (
                root?.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true)
                    is AttributeSyntax attribute
                && Plan(attribute, diagnostic.Properties.GetValueOrDefault("Fix"))
                    is var (title, old, replacement)
            )
            {
                var fixedDocument = context.Document.WithSyntaxRoot(
                    root.ReplaceNode(old, replacement)
                );
                context.RegisterCodeFix(
                    CodeAction.Create(title, _ => Task.FromResult(fixedDocument), diagnosticId),
                    diagnostic
                );
            }
        }
    }

    /// <summary>
    /// The edit, given what the generator suggests; null where there is none to offer.
    /// </summary>
    protected abstract (string Title, SyntaxNode Old, SyntaxNode Replacement)? Plan(
        AttributeSyntax attribute,
        string? suggestion
    );
}
