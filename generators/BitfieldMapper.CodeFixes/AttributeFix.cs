using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>A fix that starts from the attribute that a diagnostic points at, and replaces one node.</summary>
public abstract class AttributeFix(string diagnosticId) : CodeFixProvider
{
    /// <inheritdoc/>
    public sealed override ImmutableArray<string> FixableDiagnosticIds { get; } = [diagnosticId];

    /// <summary>None: each change to a layout deserves a look.</summary>
    public sealed override FixAllProvider? GetFixAllProvider() => null;

    /// <inheritdoc/>
    public sealed override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var root = await context.Document.GetSyntaxRootAsync(context.CancellationToken).ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            // A diagnostic that points elsewhere gives its [Bits] as an additional location.
            var place = diagnostic.AdditionalLocations.Append(diagnostic.Location).First();
            var node = root?.FindNode(place.SourceSpan, getInnermostNodeForTie: true);
            var suggestion = diagnostic.Properties.GetValueOrDefault("Fix");
            if (node is not AttributeSyntax attribute || Plan(attribute, suggestion) is not { } edit)
            {
                continue;
            }

            var fixedDocument = context.Document.WithSyntaxRoot(root!.ReplaceNode(edit.Old, edit.Replacement));
            context.RegisterCodeFix(
                CodeAction.Create(edit.Title, _ => Task.FromResult(fixedDocument), diagnosticId),
                diagnostic
            );
        }
    }

    /// <summary>The edit, given what the generator suggests; null where there is none to offer.</summary>
    protected abstract Edit? Plan(AttributeSyntax attribute, string? suggestion);

    /// <summary>One node to replace, under the title that the editor shows.</summary>
    protected sealed class Edit(string title, SyntaxNode old, SyntaxNode replacement)
    {
        internal string Title => title;

        internal SyntaxNode Old => old;

        internal SyntaxNode Replacement => replacement;
    }
}
