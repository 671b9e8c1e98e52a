using System.Text.Json;

namespace BitfieldMapper;

internal sealed class BooleanKind(FieldLayout layout) : MemberKind(layout)
{
    public override KindTraits Traits => KindTraits.SurvivesSpreadsheets;
    public override int FormatVersion => 1;
    public override string StoredAs => PlainNumber;
    public override string Holds => "true or false";
    public override string Takes => "true or false";

    public override MemberKind Under(FieldRules rules) => NullableKind.Around(Field, this);

    public override string? Spell(long bits) => bits is 0 or 1 ? Show(bits) : null;

    public override Int128? Parse(string text)
    {
        if (bool.TryParse(text, out var truth))
        {
            return truth ? 1 : 0;
        }

        return text.ToUpperInvariant() switch
        {
            "1" or "T" or "YES" or "Y" or "ON" => 1,
            "0" or "F" or "NO" or "N" or "OFF" => 0,
            _ => NumberText.Integer(text),
        };
    }

    public override string Show(long number) => number == 0 ? "false" : "true";

    public override void WriteJson(Utf8JsonWriter json, long bits)
    {
        if (bits is 0 or 1)
        {
            json.WriteBooleanValue(bits == 1);
        }
        else
        {
            json.WriteNumberValue(bits);
        }
    }
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="bool"/>.</summary>
    public static FieldCodec<bool> ForBoolean(RecordLayout layout, int field) =>
        new(layout, field, value => value ? 1 : 0, bits => bits != 0)
        {
            IsStoredNumber = layout.Fields[field].Type == BitfieldType.Bit,
        };
}
