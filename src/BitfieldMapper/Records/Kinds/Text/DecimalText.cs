using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Numbers with decimal places, in each spelling that has only one meaning.</summary>
internal static partial class DecimalText
{
    /// <summary>A whole number of smallest units, with all its decimal places.</summary>
    public static string Spell(Int128 number, int scale)
    {
        if (number >= Scaling.Huge - 1 || number <= -Scaling.Huge)
        {
            return "so large a number";
        }

        var digits = Int128.Abs(number).ToString(CultureInfo.InvariantCulture).PadLeft(scale + 1, '0');
        var sign = number < 0 ? "-" : "";
        return scale == 0 ? sign + digits : $"{sign}{digits[..^scale]}.{digits[^scale..]}";
    }

    /// <summary>The smallest units that a text spells. Null if it is no number, or has digits past the scale.</summary>
    /// <remarks>An ambiguous text passes only as the library writes it: with a point, for a scale of three or more.</remarks>
    public static Int128? Parse(string text, int scale)
    {
        var match = Match(text);
        if (!match.Success || (IsAmbiguous(text) && (scale < 3 || match.Groups["mark"].Value == ",")))
        {
            return null;
        }

        var decimals = match.Groups["decimals"].Value;
        var whole = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit));
        var number = BigInteger.Parse(whole + decimals, CultureInfo.InvariantCulture);
        var exponent = match.Groups["exponent"] is { Success: true } power
            ? int.Parse(power.Value, CultureInfo.InvariantCulture)
            : 0;
        var shift = scale + exponent - decimals.Length;
        var (units, rest) = BigInteger.DivRem(
            number * BigInteger.Pow(10, Math.Max(shift, 0)),
            BigInteger.Pow(10, Math.Max(-shift, 0))
        );
        if (!rest.IsZero)
        {
            return null;
        }

        var size = (Int128)BigInteger.Min(units, Scaling.Huge);
        return match.Groups["sign"].Value == "-" ? -size : size;
    }

    /// <summary>Whether its mark could as well stand between thousands, as in 1,250 or 1.250.</summary>
    public static bool IsAmbiguous(string text) => Ambiguous().IsMatch(NumberText.InAscii(text).Trim());

    public static string AdviceOnAmbiguous(string text, char mark)
    {
        var (whole, rest) = (text.Trim()[..^4], text.Trim()[^3..]);
        return $"That could mean {whole}{rest} or {whole}{mark}{rest}0, so write one of those.";
    }

    public static FormatException Doubt(string text, char mark, string record, FieldLayout field) =>
        new($"{record}.{field.Name} is {UserText.Quote(text)}. {AdviceOnAmbiguous(text, mark)}");

    /// <summary>A text whose mark is known to be decimal, in a spelling that says so.</summary>
    public static string AsDecimal(string text) => IsAmbiguous(text) ? $"{text.Trim()}0" : text;

    /// <summary>The point or comma before a number's decimals; null if it has none.</summary>
    public static char? MarkOf(string text) => Match(text).Groups["mark"].Value is [var mark] ? mark : null;

    private static Match Match(string text) => Number().Match(NumberText.InAscii(text).Trim());

    [GeneratedRegex("^[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Ambiguous();

    // Thousands are tried last, so that one mark alone is the decimal one. The counts keep the arithmetic short.
    [GeneratedRegex(
        """
            ^(?<sign>[+-])? (?=[.,]?[0-9])
            (?<whole> [0-9]{0,80} | [1-9][0-9]{0,2} (?<group>[\ '.,]) [0-9]{3} (\k<group>[0-9]{3}){0,20} (?!\k<group>))
            ((?<mark>[.,]) (?<decimals>[0-9]{1,80}))?
            ([eE] (?<exponent>[+-]?[0-9]{1,3}))?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Number();
}
