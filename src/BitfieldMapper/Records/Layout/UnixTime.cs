using System.Globalization;

namespace BitfieldMapper;

/// <summary>Dates and times as the numbers that fields store.</summary>
internal static class UnixTime
{
    private static readonly int EpochDay = new DateOnly(1970, 1, 1).DayNumber;

    public static long FromDate(DateOnly date) => date.DayNumber - EpochDay;

    public static DateOnly ToDate(long days) => DateOnly.FromDayNumber((int)(days + EpochDay));

    /// <summary>A Unix millisecond, or the nearest moment that has a date.</summary>
    public static DateTimeOffset ToMoment(long milliseconds) =>
        DateTimeOffset.FromUnixTimeMilliseconds(
            Math.Min(milliseconds, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds())
        );

    /// <summary>The numbers that have a date or time, in the years 1 to 9999.</summary>
    public static ValueRange RangeOf(FieldKind kind) =>
        kind == FieldKind.Date
            ? new(FromDate(DateOnly.MinValue), FromDate(DateOnly.MaxValue))
            : new(
                DateTimeOffset.MinValue.ToUnixTimeSeconds(),
                DateTimeOffset.MaxValue.ToUnixTimeSeconds()
            );

    /// <summary>
    /// ISO 8601; null for other kinds of field, and for numbers outside the calendar.
    /// </summary>
    public static string? Format(FieldKind kind, long bits)
    {
        if (kind is not (FieldKind.Date or FieldKind.Timestamp) || !RangeOf(kind).Contains(bits))
        {
            return null;
        }

        return kind == FieldKind.Date
            ? ToDate(bits).ToString("O", CultureInfo.InvariantCulture)
            : DateTimeOffset.FromUnixTimeSeconds(bits).ToString("s", CultureInfo.InvariantCulture)
                + "Z";
    }

    /// <summary>Says that a value does not fit, in dates where the field holds dates.</summary>
    public static string DescribeMisfit(this FieldLayout field, string record, Int128 value)
    {
        var shown = value.ToString(CultureInfo.InvariantCulture);
        var range = field.DescribeBounds();
        if (BitfieldType.Word.Holds(value) && Format(field.Kind, (long)value) is { } date)
        {
            var calendar = RangeOf(field.Kind);
            var first = Format(field.Kind, field.Type.Clamp(calendar.Min));
            var last = Format(field.Kind, field.Type.Clamp(calendar.Max));
            shown = date;
            range = $"{field.Type} holds {first} to {last}";
        }

        return $"{record}.{field.Name} cannot hold {shown}: {range}.";
    }
}
