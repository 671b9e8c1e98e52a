namespace BitfieldMapper;

internal sealed class RefillingKind(FieldLayout layout) : MemberKind(layout)
{
    public override KindTraits Traits =>
        KindTraits.Refills | KindTraits.Bounds | KindTraits.Adds | KindTraits.SurvivesSpreadsheets;
    public override int FormatVersion => 2;
    public override string StoredAs => "a refilling count";
    public override string Holds => $"0 to {Max}, as the moment at which it is full";
    public override string Takes => DateText.TimeWithZone;
    public override string Subject => $"{Field.Name}, the moment at which it is full,";

    private long Max => Field.Refill!.Max;

    public override string? Spell(long bits)
    {
        var moment = UnixTime.ToMoment(bits);
        return moment.ToUnixTimeMilliseconds() == bits ? DateText.Spell(moment) : null;
    }

    public override Int128? Parse(string text) => DateText.Time(text)?.ToUnixTimeMilliseconds();

    public override string? AdviceOn(string text) => DateText.YearFirstAndZone;

    public override string Show(long number) => $"{number}";

    public override string ShowAt(long bits, long now)
    {
        var count = Field.ValueAt(bits, now);
        return count < Max ? $"{count} of {Max}, full at {Spell(bits)}" : $"{count} of {Max}";
    }

    public override string? Problem()
    {
        if (Field.Refill is not { } refill)
        {
            return "refills, and so must have a refill rate";
        }

        if (Field.Type.IsSigned || Field.Type.Width != RecordLimits.RefillBits)
        {
            return "refills, and so must be a u48";
        }

        if (refill.Interval < 1 || refill.Max < 1 || !refill.RefillsInTime)
        {
            return "needs a maximum of 1 or more, and must refill within ten years";
        }

        return null;
    }
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="RefillingCount"/>.</summary>
    public static FieldCodec<RefillingCount> ForRefilling(RecordLayout layout, int field) =>
        ForRefilling(layout, field, layout.Fields[field]);

    /// <summary>The same count under another rate.</summary>
    public static FieldCodec<RefillingCount> With(FieldCodec<RefillingCount> codec, RefillRate rate) =>
        codec.With(rate, static (layout, field, rate) =>
            ForRefilling(layout, field, ChosenRules.Apply(layout, layout.Fields[field], rate))
        );

    private static FieldCodec<RefillingCount> ForRefilling(RecordLayout layout, int field, FieldLayout stored)
    {
        var rate = stored.Refill!;
        return new(layout, field, value => value.Bits, bits => new(bits, rate), stored);
    }
}
