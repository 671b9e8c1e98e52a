using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// For generated code: the codec for each kind of field, given the field's position in the layout.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class FieldCodecs
{
    /// <summary>An integer.</summary>
    public static FieldCodec<T> ForNumber<T>(RecordLayout layout, int field)
        where T : IBinaryInteger<T> =>
        new(layout, field, Int128.CreateTruncating, T.CreateTruncating);

    /// <summary>A <see cref="bool"/>.</summary>
    public static FieldCodec<bool> ForBoolean(RecordLayout layout, int field) =>
        new(layout, field, value => value ? 1 : 0, bits => bits != 0);

    /// <summary>An enum.</summary>
    public static FieldCodec<T> ForEnum<T>(
        RecordLayout layout,
        int field,
        Func<T, Int128> toNumber,
        Func<long, T> fromBits
    )
        where T : struct, Enum => new(layout, field, toNumber, fromBits);

    /// <summary>A <see cref="DateOnly"/>.</summary>
    public static FieldCodec<DateOnly> ForDate(RecordLayout layout, int field) =>
        new(
            layout,
            field,
            value => UnixTime.FromDate(value),
            OnCalendar(layout, field, UnixTime.ToDate)
        );

    /// <summary>
    /// A <see cref="DateTimeOffset"/>, which loses its fraction of a second and reads back in UTC.
    /// </summary>
    public static FieldCodec<DateTimeOffset> ForTimestamp(RecordLayout layout, int field) =>
        new(
            layout,
            field,
            value => value.ToUnixTimeSeconds(),
            OnCalendar(layout, field, DateTimeOffset.FromUnixTimeSeconds)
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
            OnCalendar(layout, field, bits => DateTimeOffset.FromUnixTimeSeconds(bits).UtcDateTime)
        );

    /// <summary>A <see cref="TimeSpan"/>, which loses its fraction of a millisecond.</summary>
    public static FieldCodec<TimeSpan> ForDuration(RecordLayout layout, int field) =>
        new(
            layout,
            field,
            value => value.Ticks / TimeSpan.TicksPerMillisecond,
            bits => ToDuration(layout, field, bits)
        );

    /// <summary>A date or a time for which zero bits are null.</summary>
    public static FieldCodec<T?> ForNullable<T>(
        RecordLayout layout,
        int field,
        FieldCodec<T> values
    )
        where T : struct =>
        new(
            layout,
            field,
            value => value is { } some ? values.ToNumber(some) : 0,
            bits => bits == 0 ? null : values.FromBits(bits)
        );

    /// <summary>A <see cref="RefillingCount"/>.</summary>
    public static FieldCodec<RefillingCount> ForRefilling(RecordLayout layout, int field)
    {
        var refill = layout.Fields[field].Refill!;
        return new(layout, field, value => value.Bits, bits => new(bits, refill));
    }

    /// <summary>A <see cref="ResettingCount"/>.</summary>
    public static FieldCodec<ResettingCount> ForResetting(RecordLayout layout, int field)
    {
        var stored = layout.Fields[field];
        var reset = stored.Reset!;
        return new(layout, field, ToNumber, bits => new(bits, reset));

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
                : throw new ArgumentOutOfRangeException(
                    nameof(value),
                    stored.DescribeMisfit(layout.Name, value.Count)
                );
        }
    }

    /// <summary>
    /// Holds each field of an encoded record to its bounds: it clamps a saturating one, and refuses
    /// any other.
    /// </summary>
    public static void ApplyBounds(RecordLayout layout, Span<byte> record) =>
        layout.ApplyBounds(record);

    /// <summary>Any type, through its converter.</summary>
    public static FieldCodec<T> ForConverted<T>(
        RecordLayout layout,
        int field,
        IBitsConverter<T> converter
    ) => new(layout, field, value => converter.ToBits(value), converter.FromBits);

    /// <summary>Exactly a record's bytes: cut, or copied and padded with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Fit(ReadOnlySpan<byte> bytes, int size) =>
        (bytes.Length >= size ? bytes : Pad(bytes, size))[..size];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static byte[] Pad(ReadOnlySpan<byte> bytes, int size) =>
        BitPacking.Resize(bytes.ToArray(), size);

    private static TimeSpan ToDuration(RecordLayout layout, int field, long bits) =>
        Int128.Abs(bits) <= long.MaxValue / TimeSpan.TicksPerMillisecond
            ? TimeSpan.FromMilliseconds(bits)
            : throw new BitfieldException(
                FormattableString.Invariant(
                    $"{layout.Name}.{layout.Fields[field].Name} holds {bits} milliseconds, which no TimeSpan can."
                )
            );

    private static Func<long, T> OnCalendar<T>(
        RecordLayout layout,
        int field,
        Func<long, T> convert
    )
    {
        var (min, max) = UnixTime.RangeOf(layout.Fields[field].Kind);
        return bits =>
            bits >= min && bits <= max
                ? convert(bits)
                : throw new BitfieldException(
                    FormattableString.Invariant(
                        $"{layout.Name}.{layout.Fields[field].Name} holds {bits}, which lies outside the years 1 to 9999."
                    )
                );
    }
}
