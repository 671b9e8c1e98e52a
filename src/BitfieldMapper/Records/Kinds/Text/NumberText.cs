using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Integers, in each spelling that has only one meaning.</summary>
internal static partial class NumberText
{
    private const long LargestExactDouble = 1L << 53;

    // Tools that keep numbers as doubles write 1000.0 or 1e3. That is trusted only as far as a
    // double is exact, and not with three decimals, because 1.000 is a thousand in much of the
    // world.
    public static Int128? Integer(string text)
    {
        if (Digits(text) is { } plain)
        {
            return plain;
        }

        text = Ungrouped(text.Trim());
        if (
            text.EndsWith(".000", StringComparison.Ordinal)
            || !Int128.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var whole)
        )
        {
            return null;
        }

        return whole > -LargestExactDouble && whole < LargestExactDouble ? whole : null;
    }

    /// <summary>An integer that has neither decimals nor an exponent.</summary>
    public static Int128? Digits(string text)
    {
        // Nearly every number is plain, and needs no pattern.
        var invariant = CultureInfo.InvariantCulture;
        if (Int128.TryParse(text, NumberStyles.Integer, invariant, out var whole))
        {
            return whole;
        }

        return Int128.TryParse(Ungrouped(text.Trim()), NumberStyles.AllowLeadingSign, invariant, out whole)
            ? whole
            : null;
    }

    /// <summary>In ASCII, and without the spaces or apostrophes between groups of three.</summary>
    public static string Ungrouped(string text)
    {
        text = InAscii(text);
        var grouped = Grouped().Match(text);
        return grouped.Success ? text.Replace(grouped.Groups["separator"].Value, "") : text;
    }

    /// <summary>Replaces full-width characters, and the dashes and spaces of typography.</summary>
    /// <remarks>Unicode's own normalization would also turn 10² into 102.</remarks>
    public static string InAscii(string text) => Ascii.IsValid(text) ? text : string.Concat(text.Select(InAscii));

    private static char InAscii(char character) =>
        character switch
        {
            >= '！' and <= '～' => (char)(character - '！' + '!'),
            '\u2212' or (>= '\u2010' and <= '\u2013') => '-',
            '\u2019' => '\'',
            _ when char.GetUnicodeCategory(character) == UnicodeCategory.SpaceSeparator => ' ',
            _ => character,
        };

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}(?<separator>[ '])[0-9]{3}(\k<separator>[0-9]{3})*(\.0+)?$")]
    private static partial Regex Grouped();
}
