using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace BitfieldMapper;

/// <summary>BITCOUNT and BITPOS over bytes, a vector at a time.</summary>
internal static class Bitmap
{
    public static long Count(ReadOnlySpan<byte> bytes, BitRange range)
    {
        // Only BITCOUNT tests this before it clamps the ends.
        var reversed = range is { Start: < 0, End: < 0 } && range.Start > range.End;
        if (reversed || range.Resolve(bytes.Length) is not var (first, last))
        {
            return 0;
        }

        bytes = bytes[(int)(first >> 3)..((int)(last >> 3) + 1)];
        return Count(bytes)
            - BitOperations.PopCount((uint)(bytes[0] & Before(first)))
            - BitOperations.PopCount((uint)(bytes[^1] & After(last)));
    }

    /// <summary>For a key that exists, even an empty one.</summary>
    public static long Position(ReadOnlySpan<byte> bytes, bool bit, BitRange range)
    {
        if (range.Resolve(bytes.Length) is not var (first, last))
        {
            return -1;
        }

        var found = Find(bytes[..((int)(last >> 3) + 1)], bit, first);
        return found >= 0 && found <= last ? found
            : !bit && range.End is null ? last + 1
            : -1;
    }

    /// <summary>The first bit of this value at or after <paramref name="from"/>, or -1.</summary>
    public static long Find(ReadOnlySpan<byte> bytes, bool bit, long from)
    {
        var at = (int)(from >> 3);
        var other = bit ? (byte)0 : byte.MaxValue;
        var matches = at < bytes.Length ? (bytes[at] ^ other) & ~Before(from) : 0;
        if (matches == 0)
        {
            if (
                at >= bytes.Length
                || bytes[++at..].IndexOfAnyExcept(other) is not (>= 0 and var skipped)
            )
            {
                return -1;
            }

            matches = bytes[at += skipped] ^ other;
        }

        return (at * 8L) + BitOperations.LeadingZeroCount((uint)matches << 24);
    }

    public static long Count(ReadOnlySpan<byte> bytes)
    {
        long count = 0;
        if (Avx2.IsSupported)
        {
            var vectors = MemoryMarshal.Cast<byte, Vector256<byte>>(bytes);
            count = Count(vectors);
            bytes = bytes[(vectors.Length * Vector256<byte>.Count)..];
        }

        foreach (var word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            count += BitOperations.PopCount(word);
        }

        foreach (var rest in bytes[(bytes.Length & ~7)..])
        {
            count += BitOperations.PopCount(rest);
        }

        return count;
    }

    // Looks up each nibble's count in a table that fits a register.
    private static long Count(ReadOnlySpan<Vector256<byte>> vectors)
    {
        var table = Vector256.Create(
            Vector128.Create((byte)0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4)
        );
        var nibble = Vector256.Create((byte)15);
        var sums = Vector256<long>.Zero;
        foreach (var vector in vectors)
        {
            var counts =
                Avx2.Shuffle(table, vector & nibble)
                + Avx2.Shuffle(table, (vector.AsUInt16() >> 4).AsByte() & nibble);
            sums += Avx2.SumAbsoluteDifferences(counts, Vector256<byte>.Zero).AsInt64();
        }

        return Vector256.Sum(sums);
    }

    private static int Before(long bit) => (0xFF00 >> (int)(bit & 7)) & 0xFF;

    private static int After(long bit) => 0x7F >> (int)(bit & 7);
}
