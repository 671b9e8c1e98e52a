namespace BitfieldMapper;

internal sealed class ConvertedKind(FieldLayout layout) : DigitsKind(layout)
{
    /// <summary>Marks a number to which the converter has not been applied.</summary>
    public const string RawMark = " (raw)";

    public override KindTraits Traits => KindTraits.Clamps | KindTraits.Adds | KindTraits.Grows;
    public override int FormatVersion => 1;
    public override string StoredAs => $"the converter {Field.Converter}";
    public override string Holds => $"{Bounds} raw, through {Field.Converter}";
    public override string Takes => "an integer";
    public override string HeadingMark => RawMark;

    public override string Show(long number) => $"{number}{RawMark}";
}

public static partial class FieldCodecs
{
    /// <summary>Any type, through its converter.</summary>
    public static FieldCodec<T> ForConverted<T>(RecordLayout layout, int field, IBitsConverter<T> converter) =>
        new(layout, field, value => converter.ToBits(value), converter.FromBits);
}
