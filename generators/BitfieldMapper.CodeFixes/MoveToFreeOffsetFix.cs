using System.Collections.Immutable;
using System.Globalization;
using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Moves an overlapping field to the next bits that are free, and raises NextFreeBit past it.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class MoveToFreeOffsetFix : CodeFixProvider
{
    /// <inheritdoc/>
    public override ImmutableArray<string> FixableDiagnosticIds { get; } = [Rules.Overlap.Id];

    /// <summary>None: only the user knows that the field is the new one.</summary>
    public override FixAllProvider? GetFixAllProvider() => null;

    /// <inheritdoc/>
    public override async Task RegisterCodeFixesAsync(CodeFixContext context)
    {
        var model = await context.Document.GetSemanticModelAsync(context.CancellationToken).ConfigureAwait(false);
        var root = await model!.SyntaxTree.GetRootAsync(context.CancellationToken).ConfigureAwait(false);
        foreach (var diagnostic in context.Diagnostics)
        {
            if (
                root.FindNode(diagnostic.Location.SourceSpan, getInnermostNodeForTie: true)
                    is not AttributeSyntax attribute
                || attribute.Offset() is not { } old
                || diagnostic.Properties.GetValueOrDefault(Problem.FixProperty) is not { } suggestion
            )
            {
                continue;
            }

            var owners = Owners
                .In(model.Compilation, context.CancellationToken)
                .FindAll(owner => owner.DeclaredBy(attribute).Any());
            var offset = owners
                .Select(owner => owner.NextFreeBit ?? 0)
                .Append(long.Parse(suggestion, CultureInfo.InvariantCulture))
                .Max();
            var count = owners.Take(1).Sum(owner => BitsOf(owner.DeclaredBy(attribute).First(), model.Compilation));
            List<TextEdit> edits = [TextEdit.Replace(old, $"{offset}"), .. owners.RaiseNextFreeBit(offset + count)];
            if (TextEdit.ToAction($"Move to bit {offset}", edits, context.Document.Project.Solution) is { } action)
            {
                context.RegisterCodeFix(action, diagnostic);
            }
        }
    }

    // Only a member's one place, or the new place of its move, is ever moved.
    private static long BitsOf(Member member, Compilation compilation) =>
        Owners.PlacesOf(member, Owners.GroupBitsOf(member.ElementType), compilation)?.Last().Count ?? 0;
}
