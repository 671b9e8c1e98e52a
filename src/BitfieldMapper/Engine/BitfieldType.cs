namespace BitfieldMapper;

/// <summary>A BITFIELD integer type: <c>i1</c> to <c>i64</c>, or <c>u1</c> to <c>u63</c>. Converts from its text.</summary>
public readonly record struct BitfieldType
{
    private readonly byte _width;

    internal BitfieldType(bool signed, int width) => (IsSigned, _width) = (signed, (byte)width);

    /// <summary>Whether values are two's complement.</summary>
    public bool IsSigned { get; }

    /// <summary>The number of bits.</summary>
    public int Width => _width;

    /// <summary>The smallest value that fits.</summary>
    public long MinValue => BitfieldSyntax.MinValue(IsSigned, _width);

    /// <summary>The largest value that fits.</summary>
    public long MaxValue => BitfieldSyntax.MaxValue(IsSigned, _width);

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
    public override string ToString() => $"{(IsSigned ? 'i' : 'u')}{_width}";

    internal bool Holds(Int128 value) => value >= MinValue && value <= MaxValue;

    internal long Clamp(Int128 value) => (long)Int128.Clamp(value, MinValue, MaxValue);

    internal long Truncate(long value) => FromTopBits((ulong)value << (64 - _width));

    internal long FromTopBits(ulong word) => IsSigned ? (long)word >> (64 - _width) : (long)(word >> (64 - _width));

    internal string DescribeRange() => FormattableString.Invariant($"{this} holds {MinValue} to {MaxValue}");

    internal void ThrowIfDefault(string parameter)
    {
        if (_width == 0)
        {
            throw new ArgumentException($"The bitfield type is missing: {BitfieldSyntax.TypeRule}.", parameter);
        }
    }
}
