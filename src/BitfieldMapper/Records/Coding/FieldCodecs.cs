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
