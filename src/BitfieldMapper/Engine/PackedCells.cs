using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>Reads fields of one type that lie end to end: an array's elements, or a packed array's cells.</summary>
internal static class PackedCells
{
    /// <summary>Each number is cut to the size of <typeparamref name="T"/>. Bits past the end read as zero.</summary>
    public static void Read<T>(ReadOnlySpan<byte> bytes, long offset, BitfieldType type, Span<T> cells)
        where T : unmanaged, IBinaryInteger<T>
    {
        var width = type.Width;
        var fillsCell = offset % 8 == 0 && width == Unsafe.SizeOf<T>() * 8;
        if (fillsCell && (offset / 8) + ((long)cells.Length * Unsafe.SizeOf<T>()) <= bytes.Length)
        {
            Copy(bytes[(int)(offset / 8)..], cells);
            return;
        }

        // One 64-bit read serves as many cells as it holds.
        var perWord = 64 / width;
        for (; !cells.IsEmpty; offset += perWord * width)
        {
            var word = BitPacking.Read(bytes, offset, BitfieldType.Word);
            var some = cells[..Math.Min(perWord, cells.Length)];
            cells = cells[some.Length..];
            if (type.IsSigned)
            {
                SplitSigned(word, width, some);
            }
            else
            {
                SplitUnsigned((ulong)word, width, some);
            }
        }
    }

    private static void SplitSigned<T>(long word, int width, Span<T> cells)
        where T : IBinaryInteger<T>
    {
        var below = 64 - width;
        foreach (ref var cell in cells)
        {
            cell = T.CreateTruncating(word >> below);
            word <<= width;
        }
    }

    private static void SplitUnsigned<T>(ulong word, int width, Span<T> cells)
        where T : IBinaryInteger<T>
    {
        var below = 64 - width;
        foreach (ref var cell in cells)
        {
            cell = T.CreateTruncating(word >> below);
            word <<= width;
        }
    }

    private static void Copy<T>(ReadOnlySpan<byte> bytes, Span<T> cells)
        where T : unmanaged
    {
        var copy = MemoryMarshal.AsBytes(cells);
        bytes[..copy.Length].CopyTo(copy);
        switch (BitConverter.IsLittleEndian ? Unsafe.SizeOf<T>() : 1)
        {
            case sizeof(short):
                var shorts = MemoryMarshal.Cast<byte, short>(copy);
                BinaryPrimitives.ReverseEndianness(shorts, shorts);
                break;
            case sizeof(int):
                var ints = MemoryMarshal.Cast<byte, int>(copy);
                BinaryPrimitives.ReverseEndianness(ints, ints);
                break;
            case sizeof(long):
                var longs = MemoryMarshal.Cast<byte, long>(copy);
                BinaryPrimitives.ReverseEndianness(longs, longs);
                break;
        }
    }
}
