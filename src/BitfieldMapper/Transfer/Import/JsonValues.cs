using System.Globalization;
using System.Text;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>
/// Single JSON values, in each spelling that has only one meaning. Anything else is a
/// <see cref="FormatException"/>.
/// </summary>
internal static class JsonValues
{
    private const long LargestExactDouble = 1L << 53;

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF'Z'",
    ];

    /// <summary>A string's content, or any other token as it is written.</summary>
    public static string Text(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName
                ? reader.GetString()!
                : Encoding.UTF8.GetString(reader.ValueSpan);
        }
        catch (InvalidOperationException error)
        {
            throw new FormatException(
                "The text is not valid Unicode. Save the file as UTF-8.",
                error
            );
        }
    }

    public static RecordId Id(ref Utf8JsonReader reader)
    {
        var text = Text(ref reader);
        if (reader.TokenType == JsonTokenType.String)
        {
            return text;
        }

        if (reader.TokenType == JsonTokenType.Number && Integer(text) is { } number)
        {
            return number.ToString(CultureInfo.InvariantCulture);
        }

        throw new FormatException(
            $"\"id\" must be text or an integer, not {UserText.Quote(text)}."
        );
    }

    public static DateTimeOffset Time(string text, string subject) =>
        DateTimeOffset.TryParseExact(
            text,
            TimeFormats,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces,
            out var time
        )
            ? time
            : throw new FormatException(
                $"{subject} takes a time with its zone, such as 2026-03-01T12:00:00Z, not {UserText.Quote(text)}."
            );

    /// <summary>
    /// The number to store. One that does not fit is an error whatever the field's policy, because
    /// an import must be exact.
    /// </summary>
    public static long Bits(ref Utf8JsonReader reader, string record, FieldLayout field)
    {
        var number =
            reader.TokenType == JsonTokenType.Number && reader.TryGetInt64(out var plain)
                ? plain
                : Interpret(Text(ref reader).Trim(), record, field);
        return field.Type.Holds(number)
            ? (long)number
            : throw new FormatException(field.DescribeMisfit(record, number));
    }

    private static Int128 Interpret(string text, string record, FieldLayout field)
    {
        return field.Kind switch
        {
            FieldKind.Boolean => bool.TryParse(text, out var truth)
                ? (truth ? 1 : 0)
                : Integer(text) ?? throw Expected("true or false"),
            FieldKind.Enum or FieldKind.Flags => Integer(text)
                ?? Named(text, field)
                ?? throw Expected($"a number or one of {Names()}"),
            FieldKind.Date => DateOnly.TryParseExact(
                text,
                "O",
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out var date
            )
                ? UnixTime.FromDate(date)
                : throw Expected("a date such as 2026-03-01"),
            FieldKind.Timestamp => Time(text, $"{record}.{field.Name}").ToUnixTimeSeconds(),
            _ => Integer(text) ?? throw Expected("an integer"),
        };

        string Names() =>
            UserText.Quote(string.Join(", ", field.EnumValues.Select(pair => pair.Key)));

        FormatException Expected(string what) =>
            new($"{record}.{field.Name} takes {what}, not {UserText.Quote(text)}.");
    }

    // Tools that keep numbers as doubles write 1000.0 or 1e3. That is trusted only as far as a
    // double is exact, and not with three decimals, because 1.000 is a thousand in much of the
    // world.
    private static Int128? Integer(string text)
    {
        if (
            Int128.TryParse(
                text,
                NumberStyles.AllowLeadingSign,
                CultureInfo.InvariantCulture,
                out var whole
            )
        )
        {
            return whole;
        }

        if (
            text.EndsWith(".000", StringComparison.Ordinal)
            || !Int128.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out whole)
        )
        {
            return null;
        }

        return whole > -LargestExactDouble && whole < LargestExactDouble ? whole : null;
    }

    private static Int128? Named(string text, FieldLayout field)
    {
        Int128? combined = 0;
        foreach (
            var name in field.Kind == FieldKind.Flags
                ? text.Split([',', '|'], StringSplitOptions.TrimEntries)
                : [text]
        )
        {
            var comparison = field.EnumValues.Any(pair => pair.Key == name)
                ? StringComparison.Ordinal
                : StringComparison.OrdinalIgnoreCase;
            combined |= field.EnumValues.Where(pair => pair.Key.Equals(name, comparison)).ToList()
                is [var only]
                ? only.Value
                : null;
        }

        return combined;
    }
}
