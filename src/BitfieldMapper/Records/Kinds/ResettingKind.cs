using System.Globalization;

namespace BitfieldMapper;

internal sealed class ResettingKind(FieldLayout layout) : MemberKind(layout)
{
    private const string Since = " since ";

    public override KindTraits Traits =>
        KindTraits.Resets | KindTraits.Bounds | KindTraits.Adds | KindTraits.Grows | KindTraits.SurvivesSpreadsheets;
    public override int FormatVersion => 2;
    public override string StoredAs => "a resetting count";
    public override string Holds => $"{Bounds} in a period";
    public override string Takes =>
        $"a count up to {Field.Bounds.Max} and its period's first day, such as 1{Since}2026-03-01";

    private Reset Reset => Field.Reset!;

    public override string? Spell(long bits)
    {
        var day = UnixTime.ToDate(Reset.DayOf(bits));
        return string.Create(CultureInfo.InvariantCulture, $"{Reset.CountOf(bits)}{Since}{day:O}");
    }

    public override Int128? Parse(string text)
    {
        if (
            NumberText.InAscii(text).ToLowerInvariant().Split(Since) is not [var left, var right]
            || NumberText.Integer(left) is not { } count
            || DateText.Day(right) is not { } date
        )
        {
            return null;
        }

        var day = UnixTime.FromDate(date);
        return Reset.CountType.Holds(count) && Reset.DayType.Holds(day) ? Reset.Join(day, (long)count) : null;
    }

    public override string? AdviceOn(string text) => DateText.YearFirst;

    public override string Show(long number) => $"{number}";

    public override string ShowAt(long bits, long now) => $"{Field.ValueAt(bits, now)} of {Field.Bounds.Max}";

    public override string? Problem()
    {
        if (Field.Reset is null)
        {
            return "resets, and so must have a period";
        }

        if (Field.Type.IsSigned || Field.Type.Width <= Reset.DayBits)
        {
            return "resets, and so must be a u17 to u63";
        }

        return null;
    }
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="ResettingCount"/>.</summary>
    public static FieldCodec<ResettingCount> ForResetting(RecordLayout layout, int field) =>
        ForResetting(layout, field, layout.Fields[field]);

    /// <summary>The same count under another schedule.</summary>
    public static FieldCodec<ResettingCount> With(FieldCodec<ResettingCount> codec, ResetSchedule schedule) =>
        codec.With(schedule, static (layout, field, schedule) =>
            ForResetting(layout, field, ChosenRules.Apply(layout, layout.Fields[field], schedule))
        );

    private static FieldCodec<ResettingCount> ForResetting(RecordLayout layout, int field, FieldLayout stored)
    {
        var reset = stored.Reset!;
        var schedule = new ResetSchedule(reset.Calendar, stored.Bounds.Max);
        return new(layout, field, ToNumber, FromBits, stored);

        ResettingCount FromBits(long bits) => new(reset.DayOf(bits), reset.CountOf(bits), schedule);

        Int128 ToNumber(ResettingCount value)
        {
            if (!Reset.DayType.Holds(value.Day))
            {
                throw new ArgumentOutOfRangeException(
                    nameof(value),
                    $"{layout.Name}.{stored.Name} holds periods from 1970 to 2149, not {value.FirstDay:O}."
                );
            }

            return reset.CountType.Holds(value.Count) || stored.Overflow == Overflow.Saturate
                ? reset.Join(value.Day, reset.CountType.Clamp(value.Count))
                : throw new ArgumentOutOfRangeException(nameof(value), stored.DescribeMisfit(layout.Name, value.Count));
        }
    }
}
