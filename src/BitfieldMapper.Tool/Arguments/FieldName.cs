using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>
/// A field as a user names it: <c>Gold</c>, <c>Skills[2]</c>, <c>Wallet[Gems]</c> or <c>Equipment[1].Durability</c>.
/// </summary>
internal sealed partial record FieldName(FieldLayout Field, int Index)
{
    /// <summary>An error never repeats an unknown name, which may be a misplaced password.</summary>
    public static FieldName Parse(string text, RecordLayout layout)
    {
        var match = Syntax().Match(text);
        var field = Find(match.Groups["name"].Value, layout.Fields, field => field.Name)
            ?? throw new FormatException(
                $"{layout.Name} has no such field. Its fields are {UserText.Quote(string.Join(", ", layout.Fields.Select(field => field.Name)))}."
            );
        var index = match.Groups["index"];
        if (field.Length is null)
        {
            return index.Success ? throw new FormatException($"{field.Name} is not an array.") : new(field, 0);
        }

        var position = IndexOf(index.Value, field);
        if (position is not >= 0 || position >= field.Count)
        {
            var names =
                field.IndexNames.Count == 0
                    ? ""
                    : $", or by one of {UserText.Quote(string.Join(", ", field.IndexNames.Select(pair => pair.Key)))}";
            throw new FormatException(
                $"Name one element, from {field.Name}[0] to {field.Name}[{field.Count - 1}]{names}."
            );
        }

        return new(field, (int)position);
    }

    public override string ToString() => Field.NameOf(Index);

    private static long? IndexOf(string text, FieldLayout field)
    {
        if (int.TryParse(text, CultureInfo.InvariantCulture, out var number))
        {
            return number;
        }

        var name = Find(text, field.IndexNames.Select(pair => pair.Key), name => name);
        return name is null ? null : field.IndexNames.First(pair => pair.Key == name).Value;
    }

    // Another letter case will do, unless two names differ only in that.
    private static T? Find<T>(string name, IEnumerable<T> items, Func<T, string> nameOf)
        where T : class
    {
        var matches = items.Where(item => nameOf(item).Equals(name, StringComparison.OrdinalIgnoreCase)).ToList();
        return matches is [var only] ? only : matches.Find(item => nameOf(item) == name);
    }

    [GeneratedRegex(@"^(?<name>(\w+(\[\w+\])?\.)*\w+)(\[(?<index>\w+)\])?$")]
    private static partial Regex Syntax();
}
