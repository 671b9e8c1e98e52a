using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeRefactorings;

namespace BitfieldMapper.CodeFixes;

/// <summary>Takes a field from each stage of a move to the next.</summary>
/// <remarks>No stage is a mistake, so there is no diagnostic for a fix to start from.</remarks>
[ExportCodeRefactoringProvider(LanguageNames.CSharp, Name = nameof(MoveRefactoring))]
[System.Composition.Shared]
public sealed class MoveRefactoring : CodeRefactoringProvider
{
    /// <inheritdoc/>
    public override async Task ComputeRefactoringsAsync(CodeRefactoringContext context)
    {
        var stored = await StoredField
            .FindAsync(context.Document, context.Span.Start, context.CancellationToken)
            .ConfigureAwait(false);
        if (stored is not null && NextStage(stored, context.Document.Project.Solution) is { } action)
        {
            context.RegisterRefactoring(action);
        }
    }

    private static CodeAction? NextStage(StoredField stored, Solution solution) =>
        stored.Field.Move switch
        {
            null => Widen(stored, solution),
            { HasStarted: false } => TextEdit.ToAction(
                "Start the move (deploy 2)",
                MoveAttributes.Start(stored),
                solution
            ),
            _ => TextEdit.ToAction(
                "Remove MovedFrom (deploy 3, after FinishMovesAsync)",
                MoveAttributes.Remove(stored),
                solution
            ),
        };

    private static CodeAction? Widen(StoredField stored, Solution solution)
    {
        var choices = WiderPlaces
            .For(stored)
            .Select(place => WidenTo(place, stored, solution))
            .OfType<CodeAction>()
            .ToList();
        return choices.Count == 0
            ? null
            : CodeAction.Create("Widen this field (deploy 1)", [.. choices], isInlinable: false);
    }

    private static CodeAction? WidenTo(BitSpan place, StoredField stored, Solution solution) =>
        MemberTypeEdits.ToHold(place, stored) is { } retyped
            ? TextEdit.ToAction(
                $"To {place.Type}, in {place.Place}",
                [MoveAttributes.Add(stored, place), .. retyped, .. stored.Owners.RaiseNextFreeBit(place.End)],
                solution
            )
            : null;
}
