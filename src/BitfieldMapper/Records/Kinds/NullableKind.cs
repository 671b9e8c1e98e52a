using System.Globalization;
using System.Text.Json;

namespace BitfieldMapper;

/// <summary>A nullable number, enum or bool. Its callers deal with null, and this with every other value.</summary>
internal sealed class NullableKind(FieldLayout layout, MemberKind plain) : MemberKind(layout)
{
    public override KindTraits Traits { get; } = TraitsOf(layout, plain);
    public override int FormatVersion => 4;
    public override string StoredAs => $"{plain.StoredAs} or null";
    public override string Holds => $"{plain.Holds}, or null";
    public override string Takes => $"{plain.Takes}, or null";

    public override ValueRange Numbers =>
        new(Field.Type.IsSigned ? Field.Type.MinValue : 1, plain is BooleanKind ? 2 : Field.Type.MaxValue);

    /// <summary>The plain kind itself, unless the field is nullable.</summary>
    public static MemberKind Around(FieldLayout field, MemberKind plain) =>
        field.Rules.IsNullable ? new NullableKind(field, plain) : plain;

    public override string Spell(long bits)
    {
        var number = NullShift.Undo(bits);
        return plain.Spell(number) ?? number.ToString(CultureInfo.InvariantCulture);
    }

    public override Int128? Parse(string text) => plain.Parse(text) is { } number ? NullShift.Apply(number) : null;

    public override Int128? ParseNumber(string text) => plain.ParseNumber(text);

    public override string Show(long number) => plain.Show(NullShift.Undo(number));

    public override string? AdviceOn(string text) => plain.AdviceOn(text);

    public override string? Problem() =>
        (Field.Move?.Type ?? Field.Type).Width < 2 ? "is nullable, and so needs two bits or more" : plain.Problem();

    public override void WriteJson(Utf8JsonWriter json, long bits) => plain.WriteJson(json, NullShift.Undo(bits));

    // The shift takes flags off their bits. In a signed field no increment can step over null.
    private static KindTraits TraitsOf(FieldLayout field, MemberKind plain)
    {
        var lost = field.Type.IsSigned ? KindTraits.Flags | KindTraits.Adds : KindTraits.Flags;
        return (plain.Traits & ~lost) | KindTraits.Null | KindTraits.Recoded | KindTraits.Shifted;
    }
}

public static partial class FieldCodecs
{
    /// <summary>A value for which zero bits are null.</summary>
    public static FieldCodec<T?> ForNullable<T>(RecordLayout layout, int field, FieldCodec<T> values)
        where T : struct
    {
        if (!layout.Fields[field].IsShifted)
        {
            return new(
                layout,
                field,
                value => value is { } some ? values.ToNumber(some) : 0,
                bits => bits == 0 ? null : values.FromBits(bits)
            );
        }

        return new(
            layout,
            field,
            value => value is { } some ? NullShift.Apply(values.ToNumber(some)) : 0,
            bits => bits == 0 ? null : values.FromBits(NullShift.Undo(bits))
        );
    }

    /// <summary>The number that a nullable integer or enum has stored.</summary>
    public static long? ToNullable(long bits) => bits == 0 ? null : NullShift.Undo(bits);
}
