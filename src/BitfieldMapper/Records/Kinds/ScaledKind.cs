using System.Numerics;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>A number with decimal places, which is stored times ten to the power of its scale.</summary>
internal sealed class ScaledKind(FieldLayout layout) : MemberKind(layout)
{
    public override KindTraits Traits =>
        KindTraits.Bounds | KindTraits.Clamps | KindTraits.Adds | KindTraits.Grows | KindTraits.Recoded;
    public override int FormatVersion => 4;
    public override string StoredAs => $"a number with Scale {Scale}";
    public override string Holds => Bounds;
    public override string Takes => $"a number with at most {Scaling.DescribePlaces(Scale)}";

    private int Scale => Field.Rules.Scale;

    public override string Spell(long bits) => DecimalText.Spell(bits, Scale);

    public override Int128? Parse(string text) => DecimalText.Parse(text, Scale);

    public override Int128? ParseNumber(string text) => Parse(text);

    public override string Show(long number) => Spell(number);

    public override string? AdviceOn(string text) =>
        DecimalText.IsAmbiguous(text) ? DecimalText.AdviceOnAmbiguous(text, '.') : null;

    public override void WriteJson(Utf8JsonWriter json, long bits) =>
        json.WriteNumberValue(FieldCodecs.ToDecimal(bits, (byte)Scale));
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="decimal"/>, which must have no digits past the field's scale.</summary>
    public static FieldCodec<decimal> ForDecimal(RecordLayout layout, int field)
    {
        var stored = layout.Fields[field];
        var scale = (byte)stored.Rules.Scale;
        return new(layout, field, value => Scaling.Exact(value, layout.Name, stored), bits => ToDecimal(bits, scale));
    }

    /// <summary>A <see cref="double"/> or a <see cref="float"/>, which is rounded to the field's scale.</summary>
    public static FieldCodec<T> ForFloatingPoint<T>(RecordLayout layout, int field)
        where T : IBinaryFloatingPointIeee754<T>
    {
        var stored = layout.Fields[field];
        double unit = Scaling.PowerOfTen(stored.Rules.Scale);
        var least = stored.IsShifted ? NullShift.Undo(stored.Bounds.Min) : stored.Bounds.Min;
        var greatest = stored.IsShifted ? NullShift.Undo(stored.Bounds.Max) : stored.Bounds.Max;
        var (leastValue, greatestValue) = (FromBits(least), FromBits(greatest));
        return new(layout, field, ToNumber, FromBits);

        T FromBits(long bits) => T.CreateTruncating(bits / unit);

        // A wide field's limit can read as a value just past it, which must store again.
        Int128 ToNumber(T value)
        {
            if (value == leastValue)
            {
                return least;
            }

            return value == greatestValue ? greatest : Scaling.Nearest(value, layout.Name, stored);
        }
    }

    /// <summary>The value that a <see cref="decimal"/> has stored.</summary>
    public static decimal ToDecimal(long bits, byte scale)
    {
        var size = bits < 0 ? 0 - (ulong)bits : (ulong)bits;
        return new((int)size, (int)(size >> 32), 0, isNegative: bits < 0, scale);
    }
}
