using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Big-endian fields at any bit offset: one 64-bit word, and a ninth byte where the field spills over.
/// </summary>
internal static class BitPacking
{
    /// <summary>Bits past the end read as zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Read(ReadOnlySpan<byte> bytes, long offset, BitfieldType type)
    {
        var rest = bytes[(int)Math.Min(offset >> 3, bytes.Length)..];
        var shift = (int)(offset & 7);
        var word = Load(rest) << shift;
        if (shift + type.Width > 64 && rest.Length > 8)
        {
            word |= (uint)rest[8] >> (8 - shift);
        }

        return type.FromTopBits(word);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(Span<byte> bytes, long offset, BitfieldType type, long value)
    {
        var rest = bytes[(int)(offset >> 3)..];
        var shift = (int)(offset & 7);
        var mask = ulong.MaxValue << (64 - type.Width);
        var bits = (ulong)value << (64 - type.Width);
        Store(rest, (Load(rest) & ~(mask >> shift)) | (bits >> shift));
        if (shift + type.Width > 64)
        {
            rest[8] = (byte)((rest[8] & ~(mask << (8 - shift))) | (bits << (8 - shift)));
        }
    }

    /// <summary>Stores as many of the word's leading bytes as fit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Span<byte> bytes, ulong word)
    {
        if (!BinaryPrimitives.TryWriteUInt64BigEndian(bytes, word))
        {
            for (var i = 0; i < bytes.Length; i++)
            {
                bytes[i] = (byte)(word >> (56 - (8 * i)));
            }
        }
    }

    /// <summary>
    /// Appends the fewest SETs that copy a run of bits from <paramref name="source"/> to a record
    /// that starts at byte
    /// <paramref name="start"/>.
    /// </summary>
    public static void AppendCopy(
        List<Operation> operations,
        ReadOnlySpan<byte> source,
        long offset,
        long bitCount,
        long start
    )
    {
        for (var end = offset + bitCount; offset < end; offset += 64)
        {
            var type = new BitfieldType(signed: true, (int)Math.Min(64, end - offset));
            operations.Add(Operation.Set(type, offset, Read(source, offset, type)).MovedBy(start));
        }
    }

    /// <summary>Cuts or zero-pads to exactly <paramref name="length"/> bytes.</summary>
    public static byte[] Resize(byte[]? bytes, int length)
    {
        Array.Resize(ref bytes, length);
        return bytes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Load(ReadOnlySpan<byte> bytes)
    {
        if (!BinaryPrimitives.TryReadUInt64BigEndian(bytes, out var word))
        {
            for (var i = 0; i < bytes.Length; i++)
            {
                word |= (ulong)bytes[i] << (56 - (8 * i));
            }
        }

        return word;
    }
}
