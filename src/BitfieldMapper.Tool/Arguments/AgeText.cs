using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>The age of a change in the journal, as an option gives it.</summary>
internal static partial class AgeText
{
    public const string Takes = "an age in s, m, h or d, such as 2h or 7d";

    /// <summary>Null for any other text.</summary>
    public static TimeSpan? Parse(string text)
    {
        var match = Age().Match(text);
        if (!match.Success)
        {
            return null;
        }

        var unit = match.Groups["unit"].Value switch
        {
            "s" => TimeSpan.FromSeconds(1),
            "m" => TimeSpan.FromMinutes(1),
            "h" => TimeSpan.FromHours(1),
            _ => TimeSpan.FromDays(1),
        };
        var count = double.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture);

        // No entry is older than 1970, and a greater age could overflow.
        var greatest = DateTimeOffset.UtcNow - DateTimeOffset.UnixEpoch;
        return count < greatest / unit ? count * unit : greatest;
    }

    [GeneratedRegex("^(?<count>[0-9]+)(?<unit>[smhd])$")]
    private static partial Regex Age();
}
