using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>For generated code: the codec for each kind of field, given the field's position in the layout.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class FieldCodecs
{
    // The method for each kind is in that kind's file, in Records/Kinds.

    /// <summary>A date or a time for which zero bits are null.</summary>
    public static FieldCodec<T?> ForNullable<T>(RecordLayout layout, int field, FieldCodec<T> values)
        where T : struct =>
        new(
            layout,
            field,
            value => value is { } some ? values.ToNumber(some) : 0,
            bits => bits == 0 ? null : values.FromBits(bits)
        );

    /// <summary>
    /// Holds each field of an encoded record to its bounds: it clamps a saturating one, and refuses any other.
    /// </summary>
    public static void ApplyBounds(RecordLayout layout, Span<byte> record) => layout.ApplyBounds(record);

    /// <summary>Exactly a record's bytes: cut, or copied and padded with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Fit(ReadOnlySpan<byte> bytes, int size) =>
        (bytes.Length >= size ? bytes : Pad(bytes, size))[..size];

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static byte[] Pad(ReadOnlySpan<byte> bytes, int size) => BitPacking.Resize(bytes.ToArray(), size);
}
