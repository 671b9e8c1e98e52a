using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>The earliest moment to show.</summary>
internal static partial class SinceOption
{
    private const string Takes =
        $"{DateText.TimeWithZone}; a date, which starts at midnight UTC; or an age in s, m, h or d, such as 2h or 7d";

    public static readonly Option<string> Option = new("--since")
    {
        Description = $"Leave out older changes. It takes {Takes}.",
        HelpName = "time",
    };

    /// <summary>Null for none. An error never repeats the text, which may be a misplaced password.</summary>
    public static DateTimeOffset? For(Invocation invocation)
    {
        if (invocation.Arguments.GetValue(Option)?.Trim() is not { } text)
        {
            return null;
        }

        return Ago(text)
            ?? DateText.Time(text)
            ?? StartOfDay(text)
            ?? throw new FormatException($"--since takes {Takes}.");
    }

    private static DateTimeOffset? StartOfDay(string text) =>
        DateText.Day(text) is { } day ? new(day, TimeOnly.MinValue, TimeSpan.Zero) : null;

    private static DateTimeOffset? Ago(string text)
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
        var now = DateTimeOffset.UtcNow;

        // No entry is older than 1970, and a greater age could overflow.
        return count < (now - DateTimeOffset.UnixEpoch) / unit ? now - (count * unit) : DateTimeOffset.UnixEpoch;
    }

    [GeneratedRegex("^(?<count>[0-9]+)(?<unit>[smhd])$")]
    private static partial Regex Age();
}
