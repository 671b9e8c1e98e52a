using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.Text;

namespace BitfieldMapper.CodeFixes;

/// <summary>A change to a file's text, which leaves all other spacing and comments alone.</summary>
internal sealed record TextEdit(SyntaxTree Tree, TextSpan Span, string Text)
{
    public static TextEdit Replace(SyntaxNode node, string text) => new(node.SyntaxTree, node.Span, text);

    public static TextEdit After(SyntaxToken token, string text) =>
        new(token.SyntaxTree!, new(token.Span.End, 0), text);

    /// <summary>Null if an edit is in a file that the user does not write.</summary>
    public static CodeAction? ToAction(string title, List<TextEdit> edits, Solution solution)
    {
        var files = edits.Distinct().ToLookup(edit => solution.GetDocument(edit.Tree));
        if (files.Any(file => file.Key is null or SourceGeneratedDocument))
        {
            return null;
        }

        return CodeAction.Create(title, token => ApplyAsync(files, solution, token), title);
    }

    private static async Task<Solution> ApplyAsync(
        ILookup<Document?, TextEdit> files,
        Solution solution,
        CancellationToken cancellationToken
    )
    {
        foreach (var file in files)
        {
            var text = await file.Key!.GetTextAsync(cancellationToken).ConfigureAwait(false);
            var changes = file.OrderBy(edit => edit.Span.Start).Select(edit => new TextChange(edit.Span, edit.Text));
            solution = solution.WithDocumentText(file.Key.Id, text.WithChanges(changes));
        }

        return solution;
    }
}
