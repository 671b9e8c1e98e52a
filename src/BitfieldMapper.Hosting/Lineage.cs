using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>
/// Guesses whether one layout is an earlier version of another. Nothing stored links the two, so it
/// goes by how they are named.
/// </summary>
internal static partial class Lineage
{
    private const int MaxVersionsBack = 16;

    // Hero comes after HeroV1, and before HeroV2.
    private const double VersionOfPlainName = 1.5;

    /// <summary>Whether the templates differ only in a version, the first's being lower.</summary>
    public static bool HasEarlierTemplate(RecordLayout old, RecordLayout layout) =>
        VersionOf(old) < VersionOf(layout) && WordsOf(old).SequenceEqual(WordsOf(layout));

    /// <summary>Whether the first has the same name or an earlier version of it, and much the same fields.</summary>
    public static bool HasEarlierName(RecordLayout old, RecordLayout layout)
    {
        var shared = old.Fields.Count(field => layout.Fields.Any(next => next.Name == field.Name));
        return NameVersion().Replace(old.Name, "") == NameVersion().Replace(layout.Name, "")
            && VersionOf(old.Name) <= VersionOf(layout.Name)
            && shared * 2 > Math.Min(old.Fields.Count, layout.Fields.Count)
            && !HasEarlierTemplate(layout, old);
    }

    /// <summary>The template with each lower version, and then with none.</summary>
    public static IEnumerable<string> EarlierTemplatesOf(RecordLayout layout)
    {
        var template = layout.KeyTemplate;
        if (TemplateVersion().Match(template) is not { Success: true } match)
        {
            return [];
        }

        var number = match.Groups["number"];
        var version = VersionOf(layout);
        var lower = Enumerable
            .Range(1, Math.Min(version, MaxVersionsBack))
            .Select(back => (version - back).ToString(CultureInfo.InvariantCulture))
            .Select(text => template.Remove(number.Index, number.Length).Insert(number.Index, text));

        // A separator goes with the version: the one before it, unless the version comes first.
        var withoutVersion = template.Remove(Math.Max(0, match.Index - 1), match.Length + 1);
        return lower.Append(withoutVersion);
    }

    /// <summary>The number in a template such as "hero:v2:{id}"; -1 where it has none.</summary>
    public static int VersionOf(RecordLayout layout) => NumberIn(TemplateVersion().Match(layout.KeyTemplate)) ?? -1;

    private static double VersionOf(string name) => NumberIn(NameVersion().Match(name)) ?? VersionOfPlainName;

    private static int? NumberIn(Match match) =>
        match.Success ? int.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture) : null;

    private static IEnumerable<string> WordsOf(RecordLayout layout) =>
        Word().Matches(TemplateVersion().Replace($"{layout.Pattern}", "")).Select(word => word.Value);

    // A word of its own, because "lv2" is a level.
    [GeneratedRegex("(?<=^|[:._/-])[vV](?<number>[0-9]{1,9})(?=$|[:._/-])")]
    private static partial Regex TemplateVersion();

    [GeneratedRegex("_?V(?<number>[0-9]{1,9})$")]
    private static partial Regex NameVersion();

    [GeneratedRegex(@"[\p{L}\p{N}]+|\*")]
    private static partial Regex Word();
}
