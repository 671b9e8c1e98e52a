using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>The earliest moment to show.</summary>
internal static class SinceOption
{
    private const string Takes = $"{DateText.TimeWithZone}; a date, which starts at midnight UTC; or {AgeText.Takes}";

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

    private static DateTimeOffset? Ago(string text) => DateTimeOffset.UtcNow - AgeText.Parse(text);
}
