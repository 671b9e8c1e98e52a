namespace BitfieldMapper;

/// <summary>
/// A BITFIELD integer type: <c>i1</c> to <c>i64</c>, or <c>u1</c> to <c>u63</c>. Converts from its text.
/// </summary>
public readonly record struct BitfieldType
{
    private const int SignedFlag = 128;

    internal BitfieldType(bool signed, int width) => Code = width | (signed ? SignedFlag : 0);

    internal BitfieldType(int code) => Code = code;

    /// <summary>Whether values are two's complement.</summary>
    public bool IsSigned => Code >= SignedFlag;

    /// <summary>The number of bits.</summary>
    public int Width => Code & (SignedFlag - 1);

    /// <summary>The smallest value that fits.</summary>
    public long MinValue => BitfieldSyntax.MinValue(IsSigned, Width);

    /// <summary>The largest value that fits.</summary>
    public long MaxValue => BitfieldSyntax.MaxValue(IsSigned, Width);

    /// <summary>The sign and width as one number below 256.</summary>
    internal int Code { get; }

    internal static BitfieldType Bit => new(signed: false, 1);

    internal static BitfieldType Word => new(signed: true, 64);

    /// <inheritdoc cref="Parse"/>
    public static implicit operator BitfieldType(string text) => Parse(text);

    /// <summary>Reads a type such as <c>"u32"</c>.</summary>
    /// <exception cref="FormatException">Redis would reject the text.</exception>
    public static BitfieldType Parse(string text) =>
        BitfieldSyntax.TryParseType(text, out var signed, out var width)
            ? new(signed, width)
            : throw new FormatException($"{UserText.Quote(text)} is not a bitfield type: {BitfieldSyntax.TypeRule}.");

    /// <summary>The type as Redis spells it.</summary>
    public override string ToString() => $"{(IsSigned ? 'i' : 'u')}{Width}";

    internal bool Holds(Int128 value) => value >= MinValue && value <= MaxValue;

    internal long Clamp(Int128 value) => (long)Int128.Clamp(value, MinValue, MaxValue);

    internal long Truncate(long value) => FromTopBits((ulong)value << (64 - Width));

    internal long FromTopBits(ulong word) => IsSigned ? (long)word >> (64 - Width) : (long)(word >> (64 - Width));

    internal string DescribeRange() => FormattableString.Invariant($"{this} holds {MinValue} to {MaxValue}");

    internal void ThrowIfDefault(string parameter)
    {
        if (Width == 0)
        {
            throw new ArgumentException($"The bitfield type is missing: {BitfieldSyntax.TypeRule}.", parameter);
        }
    }
}
