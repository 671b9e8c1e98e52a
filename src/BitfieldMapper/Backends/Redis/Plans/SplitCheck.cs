namespace BitfieldMapper;

/// <summary>
/// A check as Lua can make it, whose numbers are doubles. The field's one to nine bytes are a high
/// number of up to five and a low number, and each fits a double.
/// </summary>
/// <param name="check">The check.</param>
/// <param name="bytes">Hold its field, and at most one more byte.</param>
internal readonly struct SplitCheck(Check check, ByteRange bytes)
{
    // For each length in bytes. No piece exceeds four, which is all that a 32-bit server can unpack
    // at once.
    private static readonly string[] Formats =
    [
        "",
        ">I0I1I0",
        ">I0I2I0",
        ">I0I3I0",
        ">I0I4I0",
        ">I1I4I0",
        ">I1I4I1",
        ">I1I4I2",
        ">I1I4I3",
        ">I1I4I4",
    ];

    /// <summary>Drops the bits before the field from the high number.</summary>
    public long Modulus => 1L << (check.Type.Width + BitsAfter - LowBits);

    /// <summary>Added to the high number, it puts negative values first.</summary>
    public long Bias => check.Type.IsSigned ? Modulus / 2 : 0;

    public (long High, long Low) Min => Split(((Int128)check.Range.Min - check.Type.MinValue) << BitsAfter);

    /// <summary>It allows for any bits after the field.</summary>
    public (long High, long Low) Max => Split((((Int128)check.Range.Max - check.Type.MinValue + 1) << BitsAfter) - 1);

    private int BitsAfter => (int)((bytes.End * 8) - check.Offset - check.Type.Width);

    private int LowBits => Math.Max(0, bytes.Length - 5) * 8;

    /// <summary>Unpacks the high number's top byte, its other bytes, and the low number.</summary>
    public static string FormatFor(int length) => Formats[length];

    private (long High, long Low) Split(Int128 bound) =>
        ((long)(bound >> LowBits), (long)(bound & ((1L << LowBits) - 1)));
}
