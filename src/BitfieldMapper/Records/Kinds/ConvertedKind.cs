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

    // Whoever writes 12.00 may mean the converted value, which is not the stored 12.
    public override Int128? ParseNumber(string text) => NumberText.Digits(text);

    public override string AdviceOn(string text) =>
        $"{Field.Name} has a converter, which is not run here. Write the raw number that {Field.Converter} stores, without decimals or an exponent.";

    public override string Show(long number) => $"{number}{RawMark}";
}

public static partial class FieldCodecs
{
    /// <summary>Any type, through its converter.</summary>
    public static FieldCodec<T> ForConverted<T>(RecordLayout layout, int field, IBitsConverter<T> converter) =>
        new(layout, field, value => converter.ToBits(value), converter.FromBits);
}
