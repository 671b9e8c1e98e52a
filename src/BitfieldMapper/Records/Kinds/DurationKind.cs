namespace BitfieldMapper;

internal sealed class DurationKind(FieldLayout layout) : DigitsKind(layout)
{
    public override KindTraits Traits => KindTraits.Null | KindTraits.Adds | KindTraits.Grows;
    public override int FormatVersion => 2;
    public override string StoredAs => "a duration";
    public override string Holds => "milliseconds";
    public override string Takes => "whole milliseconds";

    public override string Show(long number) => $"{number} ms";
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="TimeSpan"/>, which loses its fraction of a millisecond.</summary>
    public static FieldCodec<TimeSpan> ForDuration(RecordLayout layout, int field) =>
        new(layout, field, value => Amounts.Milliseconds(value), bits => ToDuration(layout, field, bits));

    private static TimeSpan ToDuration(RecordLayout layout, int field, long bits) =>
        Int128.Abs(bits) <= long.MaxValue / TimeSpan.TicksPerMillisecond
            ? TimeSpan.FromMilliseconds(bits)
            : throw new BitfieldException(
                FormattableString.Invariant(
                    $"{layout.Name}.{layout.Fields[field].Name} holds {bits} milliseconds, which no TimeSpan can."
                )
            );
}
