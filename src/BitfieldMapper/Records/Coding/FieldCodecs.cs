using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>For generated code: the codec for each kind of field, given the field's position in the layout.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static partial class FieldCodecs
{
    // The method for each kind is in that kind's file, in Records/Kinds.

    /// <summary>Throws if a group is null.</summary>
    public static void RequireGroup(string name, object? group)
    {
        if (group is null)
        {
            throw new ArgumentException($"{name} is null, and a group always has its members.", nameof(group));
        }
    }

    /// <summary>Throws unless an array has the length that it is declared with.</summary>
    public static void RequireLength(string name, int length, [NotNull] Array? values)
    {
        if (values?.Length != length)
        {
            throw new ArgumentException(
                $"{name} takes exactly {length} elements, but got {(object?)values?.Length ?? "null"}.",
                nameof(values)
            );
        }
    }

    /// <summary>The index, unless an array of that length has no such element.</summary>
    public static int CheckIndex(string name, int length, int index) =>
        (uint)index < (uint)length
            ? index
            : throw new ArgumentOutOfRangeException(
                nameof(index),
                $"{name} has no element {index}: use 0 to {length - 1}."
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
