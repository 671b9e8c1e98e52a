using System.Text;

namespace BitfieldMapper;

/// <summary>
/// A key template as declared: literal texts with a placeholder between each two. The generator links this file.
/// </summary>
/// <remarks>One placeholder stands for the id or the page. Any other is a part.</remarks>
internal sealed class KeyPattern : IEquatable<KeyPattern>
{
    public const string Id = "id";
    public const string Page = "page";

    // An encoded id or part never has one of these.
    private static readonly char[] Separators = [':', '{', '}'];

    private KeyPattern(string[] texts, string[] names, int idPosition)
    {
        Texts = texts;
        Names = names;
        IdPosition = idPosition;
        Parts = [.. names.Where((_, position) => position != idPosition)];
    }

    /// <summary>One more than the placeholders, with single braces.</summary>
    public IReadOnlyList<string> Texts { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Which placeholder is the id's or the page's.</summary>
    public int IdPosition { get; }

    public IReadOnlyList<string> Parts { get; }

    /// <summary>Returns null, with the problem, for a bad template.</summary>
    /// <param name="template">The template.</param>
    /// <param name="idName"><see cref="Id"/> or <see cref="Page"/>.</param>
    /// <param name="problem">Empty for a good template.</param>
    public static KeyPattern? Parse(string? template, string idName, out string problem)
    {
        var texts = new List<string>();
        var names = new List<string>();
        problem = Split(template ?? "", texts, names) ?? Judge(texts, names, idName) ?? "";
        return problem.Length == 0 ? new([.. texts], [.. names], names.IndexOf(idName)) : null;
    }

    /// <summary>The template that is left once each part has its encoded value.</summary>
    public KeyTemplate Bind(IReadOnlyList<string> parts)
    {
        var head = "";
        var text = new StringBuilder(Texts[0]);
        var next = 0;
        for (var position = 0; position < Names.Count; position++)
        {
            if (position == IdPosition)
            {
                head = text.ToString();
                text.Clear();
            }
            else
            {
                text.Append(parts[next++]);
            }

            text.Append(Texts[position + 1]);
        }

        return new(head, text.ToString());
    }

    /// <summary>What stands in each placeholder of a key, still encoded; null for a key of another form.</summary>
    public string[]? Match(string key)
    {
        var pieces = key.Split(Separators);
        var wanted = Pieces();
        if (pieces.Length != wanted.Count || SeparatorsIn(key) != SeparatorsIn(string.Concat(Texts)))
        {
            return null;
        }

        var values = new List<string>();
        for (var i = 0; i < pieces.Length; i++)
        {
            if (!wanted[i].Takes(pieces[i]))
            {
                return null;
            }

            if (wanted[i].After is { } after)
            {
                values.Add(
                    pieces[i]
                        .Substring(wanted[i].Before.Length, pieces[i].Length - wanted[i].Before.Length - after.Length)
                );
            }
        }

        return [.. values];
    }

    /// <summary>Whether two records of these templates can get the same key.</summary>
    public bool Overlaps(KeyPattern other)
    {
        if (Parts.Count == 0 && other.Parts.Count == 0)
        {
            return Bind([]).Overlaps(other.Bind([]));
        }

        return SeparatorsIn(string.Concat(Texts)) == SeparatorsIn(string.Concat(other.Texts))
            && Pieces().Zip(other.Pieces(), (mine, theirs) => mine.Overlaps(theirs)).All(overlaps => overlaps);
    }

    /// <summary>Whether both give the same keys, whatever their placeholders are called.</summary>
    public bool Equals(KeyPattern? other) =>
        other is not null && IdPosition == other.IdPosition && Texts.SequenceEqual(other.Texts);

    public override bool Equals(object? obj) => Equals(obj as KeyPattern);

    public override int GetHashCode() => StringComparer.Ordinal.GetHashCode(ToString());

    /// <summary>With a star for each placeholder.</summary>
    public override string ToString() => string.Join("*", Texts);

    private static string SeparatorsIn(string text) => new([.. text.Where(Separators.Contains)]);

    private static string? Split(string template, List<string> texts, List<string> names)
    {
        var text = new StringBuilder();
        for (var at = 0; at < template.Length; at++)
        {
            var next = template[at];
            var following = at + 1 < template.Length ? template[at + 1] : '\0';
            if (next is '{' or '}' && following == next)
            {
                text.Append(template[at++]);
            }
            else if (next == '{' && NameAt(template, at + 1) is { } name)
            {
                texts.Add(text.ToString());
                names.Add(name);
                text.Clear();
                at += name.Length + 1;
            }
            else if (next is '{' or '}')
            {
                return "a placeholder is a name in braces, such as {id}; write {{ and }} for literal braces";
            }
            else if (char.IsSurrogatePair(next, following))
            {
                text.Append(next).Append(template[++at]);
            }
            else if (char.IsSurrogate(next))
            {
                return "it has an unpaired surrogate";
            }
            else
            {
                text.Append(next);
            }
        }

        texts.Add(text.ToString());
        return null;
    }

    private static string? NameAt(string template, int start)
    {
        var end = template.IndexOf('}', start);
        var name = end > start ? template.Substring(start, end - start) : "";
        var isName =
            name.Length > 0
            && !char.IsDigit(name[0])
            && name.All(letter => char.IsLetterOrDigit(letter) || letter == '_');
        return isName ? name : null;
    }

    private static string? Judge(List<string> texts, List<string> names, string idName)
    {
        if (!names.Contains(idName))
        {
            return $"it must contain {{{idName}}}";
        }

        if (names.Distinct(StringComparer.OrdinalIgnoreCase).Count() < names.Count)
        {
            return "it has a placeholder twice; write {{ and }} for literal braces";
        }

        if (names.Find(name => name != idName && name is Id or Page or "store") is { } reserved)
        {
            return $"a part cannot be called {{{reserved}}}";
        }

        var unseparated = texts.Skip(1).Take(names.Count - 1).Any(text => text.IndexOfAny(Separators) < 0);
        return unseparated
            ? "its keys could not be read back, because a value could hold the text between two placeholders; put a colon there"
            : null;
    }

    /// <summary>What lies between the separators.</summary>
    private List<Piece> Pieces()
    {
        var pieces = new List<Piece>();
        foreach (var text in Texts)
        {
            var literals = text.Split(Separators);
            if (pieces.Count > 0)
            {
                pieces[pieces.Count - 1] = pieces[pieces.Count - 1] with { After = literals[0] };
            }

            pieces.AddRange(literals.Skip(pieces.Count > 0 ? 1 : 0).Select(literal => new Piece(literal, After: null)));
        }

        return pieces;
    }

    /// <summary>A literal, or the texts around a placeholder.</summary>
    private sealed record Piece(string Before, string? After)
    {
        public bool Takes(string text) =>
            After is null
                ? text == Before
                : text.Length > Before.Length + After.Length
                    && text.StartsWith(Before, StringComparison.Ordinal)
                    && text.EndsWith(After, StringComparison.Ordinal);

        public bool Overlaps(Piece other) =>
            (After, other.After) switch
            {
                (null, _) => other.Takes(Before),
                (_, null) => Takes(other.Before),
                var (mine, theirs) => new KeyTemplate(Before, mine).Overlaps(new(other.Before, theirs)),
            };
    }
}
