using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>A field, and the values that it may hold before a change.</summary>
/// <param name="Type">The field's type.</param>
/// <param name="Offset">The field's first bit.</param>
/// <param name="Range">Lies within the type, or is empty.</param>
/// <param name="OrNext">Whether passing the next check will do instead.</param>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Check(BitfieldType Type, long Offset, ValueRange Range, bool OrNext = false)
{
    public ByteRange Bytes => ByteRange.OfBits(Offset, Type.Width);

    public bool HasMin => Range.Min > Type.MinValue;

    public bool HasMax => Range.Max < Type.MaxValue;

    /// <summary>Checks that pass unless a run of bits is all zeros.</summary>
    public static Check[] AnyBitSet(long offset, long bitCount) =>
        Array.ConvertAll(NoBitSet(offset, bitCount), zero =>
            zero with
            {
                Range = new(1, zero.Type.MaxValue),
                OrNext = zero.Offset + zero.Type.Width < offset + bitCount,
            }
        );

    public static Check[] NoBitSet(long offset, long bitCount)
    {
        // Scripts compare this many bits as one number.
        const int Width = 48;
        var checks = new Check[(bitCount + Width - 1) / Width];
        for (var i = 0; i < checks.Length; i++)
        {
            var type = new BitfieldType(signed: false, (int)Math.Min(Width, bitCount - (i * Width)));
            checks[i] = new(type, offset + (i * Width), new(0, 0));
        }

        return checks;
    }

    public static bool AllPass(ReadOnlySpan<Check> checks, ReadOnlySpan<byte> bytes)
    {
        var passed = false;
        foreach (ref readonly var check in checks)
        {
            passed |= check.Range.Contains(BitPacking.Read(bytes, check.Offset, check.Type));
            if (check.OrNext)
            {
                continue;
            }

            if (!passed)
            {
                return false;
            }

            passed = false;
        }

        return true;
    }
}
