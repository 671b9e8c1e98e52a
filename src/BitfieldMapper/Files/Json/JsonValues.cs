using System.Globalization;
using System.Text;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>Single JSON values. One that cannot be read is a <see cref="FormatException"/>.</summary>
internal static class JsonValues
{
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
            throw new FormatException("The text is not valid Unicode. Save the file as UTF-8.", error);
        }
    }

    public static RecordId Id(ref Utf8JsonReader reader)
    {
        var text = Text(ref reader);
        if (reader.TokenType == JsonTokenType.String)
        {
            return text;
        }

        if (reader.TokenType == JsonTokenType.Number && NumberText.Integer(text) is { } number)
        {
            return number.ToString(CultureInfo.InvariantCulture);
        }

        throw new FormatException($"\"id\" must be text or an integer, not {UserText.Quote(text)}.");
    }

    /// <summary>The number to store. A JSON integer is that number, unless the field is scaled or shifted.</summary>
    public static long Bits(ref Utf8JsonReader reader, string record, FieldLayout field)
    {
        if (reader.TokenType == JsonTokenType.Number && field.Meaning.Has(KindTraits.Recoded))
        {
            return FieldValues.Parse(DecimalText.AsDecimal(Text(ref reader)), record, field);
        }

        if (
            reader.TokenType == JsonTokenType.Number
            && reader.TryGetInt64(out var stored)
            && !CouldBeMeantAsCount(stored, field)
        )
        {
            return FieldValues.Checked(stored, record, field);
        }

        // Only a JSON number's point is sure to be the decimal one.
        var text = Text(ref reader);
        return field.Rules.Scale > 0 && DecimalText.IsAmbiguous(text)
            ? throw DecimalText.Doubt(text, '.', record, field)
            : FieldValues.Parse(text, record, field);
    }

    // As a count's stored number, 5 is a moment in 1970, and not five units.
    private static bool CouldBeMeantAsCount(long stored, FieldLayout field) =>
        field.IsCount && stored > 0 && field.Type.Holds(stored) && field.Meaning.Spell(stored) is not null;
}
