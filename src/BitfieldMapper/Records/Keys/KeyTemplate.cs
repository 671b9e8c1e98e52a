using System.Text;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>The literal text on each side of a key's one placeholder. The generator links this file.</summary>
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
            var paired = at + 1 < text.Length && (next is '{' or '}' ? text[at + 1] == next : char.IsSurrogatePair(next, text[at + 1]));
            if (paired)
            {
                literal.Append(text, at++, next is '{' or '}' ? 1 : 2);
            }
            else if (head is null && string.CompareOrdinal(text, at, placeholder, 0, placeholder.Length) == 0)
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

    /// <summary>Whether some id here and some id there give one key. Encoded ids contain no separators, so those must line up.</summary>
    public bool Overlaps(KeyTemplate other)
    {
        // The generator asks this of every pair of records, and most pairs already differ at one end.
        if (!Meet((Head, Tail), (other.Head, other.Tail)))
        {
            return false;
        }

        var (mine, theirs) = (Segments(), other.Segments());
        return mine.Count == theirs.Count && mine.Zip(theirs, Meet).All(meets => meets);
    }

    private static bool Meet((string Start, string? End) a, (string Start, string? End) b) => (a.End, b.End) switch
    {
        (null, null) => a.Start == b.Start,
        (null, _) => Meet(b, a),
        ({ } end, null) => b.Start.Length > a.Start.Length + end.Length && Starts(b.Start, a.Start) && Ends(b.Start, end),
        ({ } end, { } otherEnd) => (Starts(a.Start, b.Start) || Starts(b.Start, a.Start)) && (Ends(end, otherEnd) || Ends(otherEnd, end)),
    };

    private static bool Starts(string text, string start) => text.StartsWith(start, StringComparison.Ordinal);

    private static bool Ends(string text, string end) => text.EndsWith(end, StringComparison.Ordinal);

    // Each separator starts a segment. Only the segment with the placeholder has an End: its text after the id.
    private List<(string Start, string? End)> Segments()
    {
        var (before, after) = (Split(Head), Split(Tail));
        var segments = before.Concat(after.Skip(1)).Select(text => (text, (string?)null)).ToList();
        segments[before.Length - 1] = (before.Last(), after[0]);
        return segments;

        static string[] Split(string text) => Regex.Split(text, "(?=[:{}])");
    }
}
