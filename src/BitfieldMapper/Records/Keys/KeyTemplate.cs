using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The literal text on each side of a key's one placeholder. The generator links this file.
/// </summary>
internal sealed record KeyTemplate(string Head, string Tail)
{
    public const string Id = "{id}";
    public const string Page = "{page}";

    /// <summary>Returns null, with the problem, for a bad template.</summary>
    public static KeyTemplate? Parse(string? text, string placeholder, out string problem)
    {
        text ??= "";
        string? head = null;
        var literal = new StringBuilder();
        for (var at = 0; at < text.Length; at++)
        {
            var next = text[at];
            var paired =
                at + 1 < text.Length
                && (
                    next is '{' or '}'
                        ? text[at + 1] == next
                        : char.IsSurrogatePair(next, text[at + 1])
                );
            if (paired)
            {
                literal.Append(text, at++, next is '{' or '}' ? 1 : 2);
            }
            else if (
                head is null
                && string.CompareOrdinal(text, at, placeholder, 0, placeholder.Length) == 0
            )
            {
                head = literal.ToString();
                literal.Clear();
                at += placeholder.Length - 1;
            }
            else if (next is '{' or '}' || char.IsSurrogate(next))
            {
                problem = char.IsSurrogate(next)
                    ? "it has an unpaired surrogate"
                    : $"its only placeholder must be one {placeholder}; write {{{{ and }}}} for literal braces";
                return null;
            }
            else
            {
                literal.Append(next);
            }
        }

        problem = head is null ? $"it must contain {placeholder}" : "";
        return head is null ? null : new(head, literal.ToString());
    }

    /// <summary>
    /// Whether the templates differ only in text next to the id, which an id could then supply.
    /// Encoded ids contain no separators.
    /// </summary>
    public bool Overlaps(KeyTemplate other)
    {
        var (shortHead, longHead) =
            Head.Length <= other.Head.Length ? (Head, other.Head) : (other.Head, Head);
        var (shortTail, longTail) =
            Tail.Length <= other.Tail.Length ? (Tail, other.Tail) : (other.Tail, Tail);
        return longHead.StartsWith(shortHead, StringComparison.Ordinal)
            && longTail.EndsWith(shortTail, StringComparison.Ordinal)
            && !longHead
                .Skip(shortHead.Length)
                .Concat(longTail.Take(longTail.Length - shortTail.Length))
                .Any(next => next is ':' or '{' or '}');
    }
}
