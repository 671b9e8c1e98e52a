using System.Globalization;

namespace BitfieldMapper;

internal sealed class TimestampKind(FieldLayout layout) : CalendarKind(layout, Calendar)
{
    private static readonly ValueRange Calendar = new(
        DateTimeOffset.MinValue.ToUnixTimeSeconds(),
        DateTimeOffset.MaxValue.ToUnixTimeSeconds()
    );

    public override KindTraits Traits =>
        KindTraits.Null | KindTraits.Adds | KindTraits.Grows | KindTraits.SurvivesSpreadsheets;
    public override int FormatVersion => 1;
    public override string StoredAs => "a timestamp";
    public override string Holds => "Unix seconds";
    public override string Takes => DateText.TimeWithZone;

    public override Int128? Parse(string text) => DateText.Time(text)?.ToUnixTimeSeconds();

    public override string? AdviceOn(string text) => DateText.YearFirstAndZone;

    protected override string ToIso8601(long bits) =>
        DateTimeOffset.FromUnixTimeSeconds(bits).ToString("s", CultureInfo.InvariantCulture) + "Z";
}

public static partial class FieldCodecs
{
    /// <summary>A <see cref="DateTimeOffset"/>, which loses its fraction of a second and reads back in UTC.</summary>
    public static FieldCodec<DateTimeOffset> ForTimestamp(RecordLayout layout, int field) =>
        new(
            layout,
            field,
            value => value.ToUnixTimeSeconds(),
            CalendarKind.Reader(layout, field, DateTimeOffset.FromUnixTimeSeconds)
        );

    /// <summary>
    /// A <see cref="DateTime"/>, which loses its fraction of a second and reads back in UTC. One of
    /// no kind counts as UTC.
    /// </summary>
    public static FieldCodec<DateTime> ForDateTime(RecordLayout layout, int field) =>
        new(
            layout,
            field,
            value =>
                new DateTimeOffset(
                    value.Kind == DateTimeKind.Local ? value.ToUniversalTime().Ticks : value.Ticks,
                    TimeSpan.Zero
                ).ToUnixTimeSeconds(),
            CalendarKind.Reader(layout, field, bits => DateTimeOffset.FromUnixTimeSeconds(bits).UtcDateTime)
        );
}
