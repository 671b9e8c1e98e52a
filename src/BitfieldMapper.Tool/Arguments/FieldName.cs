using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>A field as a user names it: <c>Gold</c>, or <c>Skills[2]</c>.</summary>
internal sealed partial record FieldName(FieldLayout Field, int Index)
{
    /// <summary>An error never repeats an unknown name, which may be a misplaced password.</summary>
    public static FieldName Parse(string text, RecordLayout layout)
    {
        var match = Syntax().Match(text);
        var field = Find(match.Groups["name"].Value, layout)
            ?? throw new FormatException(
                $"{layout.Name} has no such field. Its fields are {UserText.Quote(string.Join(", ", layout.Fields.Select(field => field.Name)))}."
            );
        var index = match.Groups["index"];
        if (field.Length is null)
        {
            return index.Success ? throw new FormatException($"{field.Name} is not an array.") : new(field, 0);
        }

        if (!int.TryParse(index.Value, CultureInfo.InvariantCulture, out var position) || position >= field.Count)
        {
            throw new FormatException($"Name one element, from {field.Name}[0] to {field.Name}[{field.Count - 1}].");
        }

        return new(field, position);
    }

    public override string ToString() => FieldText.Name(Field.Name, Field.Length is null ? null : Index);

    // Another letter case will do, unless two fields differ only in that.
    private static FieldLayout? Find(string name, RecordLayout layout)
    {
        var matches = layout
            .Fields.Where(field => field.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            .ToList();
        return matches is [var only] ? only : matches.Find(field => field.Name == name);
    }

    [GeneratedRegex(@"^(?<name>\w+)(\[(?<index>[0-9]+)\])?$")]
    private static partial Regex Syntax();
}
