using System.Globalization;

namespace BitfieldMapper;

internal sealed class DateKind(FieldLayout layout) : CalendarKind(layout, Calendar)
{
    private static readonly ValueRange Calendar = new(
        UnixTime.FromDate(DateOnly.MinValue),
        UnixTime.FromDate(DateOnly.MaxValue)
    );

    public override KindTraits Traits => KindTraits.Null | KindTraits.Adds | KindTraits.Grows;
    public override int FormatVersion => 1;
    public override string StoredAs => "a date";
    public override string Holds => "days since 1970-01-01";
    public override string Takes => "a date such as 2026-03-01";

    public override Int128? Parse(string text) => DateText.Day(text) is { } date ? UnixTime.FromDate(date) : null;

    public override string? AdviceOn(string text) => DateText.YearFirst;

    protected override string ToIso8601(long bits) => UnixTime.ToDate(bits).ToString("O", CultureInfo.InvariantCulture);
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="DateOnly"/>.</summary>
    public static FieldCodec<DateOnly> ForDate(RecordLayout layout, int field) =>
        new(layout, field, value => UnixTime.FromDate(value), CalendarKind.Reader(layout, field, UnixTime.ToDate));
}
