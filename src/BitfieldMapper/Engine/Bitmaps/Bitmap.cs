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

        // Count whole bytes, and take off the bits of the outer two that lie outside the range.
        bytes = bytes[(int)(first >> 3)..((int)(last >> 3) + 1)];
        var before = BitOperations.PopCount((uint)(bytes[0] & MaskBefore(first)));
        var after = BitOperations.PopCount((uint)(bytes[^1] & MaskAfter(last)));
        return Count(bytes) - before - after;
    }

    /// <summary>For a key that exists, even an empty one.</summary>
    public static long Position(ReadOnlySpan<byte> bytes, bool bit, BitRange range)
    {
        if (range.Resolve(bytes.Length) is not var (first, last))
        {
            return -1;
        }

        var found = Find(bytes[..((int)(last >> 3) + 1)], bit, first);
        if (found >= 0 && found <= last)
        {
            return found;
        }

        // A range without an end takes the string to go on in zeros.
        var findsPadding = !bit && range.End is null;
        return findsPadding ? last + 1 : -1;
    }

    /// <summary>The first bit of this value at or after <paramref name="from"/>, or -1.</summary>
    public static long Find(ReadOnlySpan<byte> bytes, bool bit, long from)
    {
        var first = (int)(from >> 3);
        if (first >= bytes.Length)
        {
            return -1;
        }

        // XOR with a byte that has no match leaves a one for each match.
        var noMatch = bit ? (byte)0 : byte.MaxValue;
        var matches = (bytes[first] ^ noMatch) & ~MaskBefore(from);
        if (matches != 0)
        {
            return FirstOne(first, matches);
        }

        var skipped = bytes[(first + 1)..].IndexOfAnyExcept(noMatch);
        if (skipped < 0)
        {
            return -1;
        }

        var at = first + 1 + skipped;
        return FirstOne(at, bytes[at] ^ noMatch);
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
        var table = Vector256.Create(Vector128.Create((byte)0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
        var nibble = Vector256.Create((byte)15);
        var sums = Vector256<long>.Zero;
        foreach (var vector in vectors)
        {
            var counts =
                Avx2.Shuffle(table, vector & nibble) + Avx2.Shuffle(table, (vector.AsUInt16() >> 4).AsByte() & nibble);
            sums += Avx2.SumAbsoluteDifferences(counts, Vector256<byte>.Zero).AsInt64();
        }

        return Vector256.Sum(sums);
    }

    private static long FirstOne(int byteOffset, int bits) => (byteOffset * 8L) + byte.LeadingZeroCount((byte)bits);

    /// <summary>The bits of its byte that come before this bit.</summary>
    private static int MaskBefore(long bit) => (0xFF00 >> (int)(bit & 7)) & 0xFF;

    /// <summary>The bits of its byte that come after this bit.</summary>
    private static int MaskAfter(long bit) => 0x7F >> (int)(bit & 7);
}
