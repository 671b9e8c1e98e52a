namespace BitfieldMapper;

/// <summary>
/// Where a field starts: a bit number (bit 0 is the top bit of byte 0), or <c>"#n"</c> for n times
/// the field's own width. Converts from a number or from text.
/// </summary>
public readonly record struct BitfieldOffset
{
    private readonly long _number;

    private BitfieldOffset(long number, bool indexed)
    {
        _number = number;
        IsIndexed = indexed;
    }

    internal bool IsIndexed { get; }

    /// <summary>The offset of a bit.</summary>
    public static implicit operator BitfieldOffset(long bit) => new(bit, indexed: false);

    /// <inheritdoc cref="Parse"/>
    public static implicit operator BitfieldOffset(string text) => Parse(text);

    /// <summary>The offset <c>#index</c>.</summary>
    public static BitfieldOffset Element(long index) => new(index, indexed: true);

    /// <summary>Reads an offset such as <c>"64"</c> or <c>"#2"</c>.</summary>
    /// <exception cref="FormatException">Redis would reject the text.</exception>
    public static BitfieldOffset Parse(string text) =>
        BitfieldSyntax.TryParseOffset(text, out var number, out var indexed)
            ? new(number, indexed)
            : throw new FormatException(Refusal(text));

    /// <summary>The offset as Redis spells it.</summary>
    public override string ToString() => FormattableString.Invariant($"{(IsIndexed ? "#" : "")}{_number}");

    internal static string Refusal(string text) =>
        $"{UserText.Quote(text)} is not a bit offset: {BitfieldSyntax.OffsetRule}.";

    internal bool TryResolve(BitfieldType type, out long bit) =>
        BitfieldSyntax.TryResolveOffset(_number, IsIndexed, type.Width, out bit);

    internal long Resolve(BitfieldType type, string parameter = "offset") =>
        TryResolve(type, out var bit) ? bit : throw new ArgumentOutOfRangeException(parameter, Refusal(ToString()));
}
