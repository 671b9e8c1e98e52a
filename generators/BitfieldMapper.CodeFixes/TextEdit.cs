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

    public static TextEdit Before(SyntaxNode node, string text) => new(node.SyntaxTree, new(node.SpanStart, 0), text);

    public static bool IsWritable(SyntaxTree tree, Solution solution) =>
        solution.GetDocument(tree) is not (null or SourceGeneratedDocument);

    /// <summary>Null if an edit is in a file that the user does not write.</summary>
    public static CodeAction? ToAction(string title, List<TextEdit> edits, Solution solution) =>
        edits.TrueForAll(edit => IsWritable(edit.Tree, solution))
            ? CodeAction.Create(title, token => ApplyAsync(edits, solution, token), title)
            : null;

    public static async Task<Solution> ApplyAsync(
        List<TextEdit> edits,
        Solution solution,
        CancellationToken cancellationToken
    )
    {
        foreach (var file in edits.Distinct().ToLookup(edit => solution.GetDocument(edit.Tree)))
        {
            var text = await file.Key!.GetTextAsync(cancellationToken).ConfigureAwait(false);
            var changes = file.OrderBy(edit => edit.Span.Start).Select(edit => new TextChange(edit.Span, edit.Text));
            solution = solution.WithDocumentText(file.Key.Id, text.WithChanges(changes));
        }

        return solution;
    }
}
