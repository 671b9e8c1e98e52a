using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace BitfieldMapper.CodeFixes;

/// <summary>What each deploy changes in a field's attributes.</summary>
internal static class MoveAttributes
{
    public static TextEdit Add(StoredField stored, BitSpan place)
    {
        var bits = stored.Bits;
        var name = NameBeside(bits, "MovingTo", stored.Compilation);
        return TextEdit.After(bits.GetLastToken(), $", {name}(\"{place.Type}\", {place.Offset})");
    }

    /// <summary>Swaps the two places. Every other argument stays on the [Bits].</summary>
    public static List<TextEdit> Start(StoredField stored)
    {
        var bits = stored.Bits;
        var move = stored.Move;
        return
        [
            TextEdit.Replace(move.Name, NameBeside(move, "MovedFrom", stored.Compilation)),
            .. Swap(bits.Type(), move.Type()),
            .. Swap(bits.Offset(), move.Offset()),
            .. Swap(bits.Length(), move.Length()),
        ];
    }

    public static List<TextEdit> Remove(StoredField stored)
    {
        var move = stored.Move;
        var list = (AttributeListSyntax)move.Parent!;
        var spans = list.Attributes.Count == 1 ? [WithSpacing(list)] : WithComma(move, list);
        return [.. spans.Select(span => new TextEdit(move.SyntaxTree, span, ""))];
    }

    private static TextEdit[] Swap(ExpressionSyntax? one, ExpressionSyntax? other) =>
        one is null || other is null
            ? []
            : [TextEdit.Replace(one, other.ToString()), TextEdit.Replace(other, one.ToString())];

    private static string NameBeside(AttributeSyntax sibling, string name, Compilation compilation) =>
        AttributeNames.QualifierAt(sibling, name, compilation) + name;

    private static TextSpan[] WithComma(AttributeSyntax move, AttributeListSyntax list)
    {
        var index = list.Attributes.IndexOf(move);
        var comma = list.Attributes.GetSeparator(Math.Max(index - 1, 0)).Span;
        var whole =
            index == 0
                ? TextSpan.FromBounds(move.SpanStart, list.Attributes[1].SpanStart)
                : TextSpan.FromBounds(comma.Start, move.Span.End);
        var hasComment = list.DescendantTrivia()
            .Where(trivia => whole.Contains(trivia.Span) && !move.Span.Contains(trivia.Span))
            .Any(trivia => !string.IsNullOrWhiteSpace(trivia.ToString()));
        return hasComment ? [comma, move.Span] : [whole];
    }

    // Brackets go with their line if they have it to themselves, and else with one side's spaces.
    private static TextSpan WithSpacing(AttributeListSyntax list)
    {
        var text = list.SyntaxTree.GetText();
        var first = text.Lines.GetLineFromPosition(list.SpanStart);
        var last = text.Lines.GetLineFromPosition(list.Span.End);
        var before = text.ToString(TextSpan.FromBounds(first.Start, list.SpanStart)).TrimEnd();
        var after = text.ToString(TextSpan.FromBounds(list.Span.End, last.End)).TrimStart();
        if (after.Length > 0)
        {
            return TextSpan.FromBounds(list.SpanStart, last.End - after.Length);
        }

        var end = before.Length == 0 ? last.EndIncludingLineBreak : last.End;
        return TextSpan.FromBounds(first.Start + before.Length, end);
    }
}
