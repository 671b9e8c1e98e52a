using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>
/// Keeps cells from being run or rewritten by a spreadsheet, with an apostrophe in front, and
/// recognises those that were rewritten.
/// </summary>
internal static partial class SpreadsheetText
{
    public const char Mark = '\'';

    // Past this many characters, Excel shows and saves a number rounded, or as 1.23457E+11.
    private const int LongestKept = 11;

    public static string Protect(long number) => ProtectNumber(number.ToString(CultureInfo.InvariantCulture));

    public static string ProtectNumber(string text) =>
        text.AsSpan().TrimStart('-').Length <= LongestKept ? text : Mark + text;

    public static string Protect(string text)
    {
        var isKept = char.IsLetter(text[0]) && !char.IsWhiteSpace(text[^1]) && !TruthOrDate().IsMatch(text);
        return isKept ? text : Mark + text;
    }

    /// <summary>What follows the mark is exact; any other cell loses its padding.</summary>
    public static string Unprotect(string cell)
    {
        var text = cell.TrimStart();
        return text.StartsWith(Mark) ? text[1..] : text.TrimEnd();
    }

    /// <summary>Throws for a number that was saved as it was displayed.</summary>
    public static void RequireAllDigits(string cell, string subject)
    {
        if (Scientific().IsMatch(cell))
        {
            throw new FormatException(
                $"{subject} is {UserText.Quote(cell.Trim())}, so a spreadsheet may have dropped digits from it. "
                    + "Write it in full, with an apostrophe in front."
            );
        }
    }

    /// <summary>Whether it has an exponent, and still spells out every digit, as 1.500E+03 does.</summary>
    public static bool ShowsEveryDigit(string cell, int scale)
    {
        var number = Scientific().Match(cell);
        return int.TryParse(number.Groups["exponent"].ValueSpan, CultureInfo.InvariantCulture, out var exponent)
            && number.Groups["decimals"].Length - scale >= exponent;
    }

    [GeneratedRegex(
        "^(true$|false$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]*[0-9])",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex TruthOrDate();

    [GeneratedRegex(@"^\s*[+-]?[0-9]+([.,](?<decimals>[0-9]+)[eE][+-]?|[eE][+-])(?<exponent>[0-9]+)\s*$")]
    private static partial Regex Scientific();
}
