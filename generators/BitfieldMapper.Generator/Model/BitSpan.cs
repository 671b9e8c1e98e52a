namespace BitfieldMapper.Generator;

/// <summary>A field's type and place. <see cref="Length"/> is null for a single value.</summary>
internal sealed record BitSpan(bool IsSigned, int Width, long Offset, bool IsIndexed, int? Length)
{
    /// <summary>Whether null takes one of its numbers, so that its values end one lower.</summary>
    public bool HasNull { get; init; }

    public string Type => $"{(IsSigned ? 'i' : 'u')}{Width}";

    public long Count => (long)Width * (Length ?? 1);

    /// <summary>The bit after the last one.</summary>
    public long End => Offset + Count;

    public long Min => BitfieldSyntax.MinValue(IsSigned, Width);

    public long Max => BitfieldSyntax.MaxValue(IsSigned, Width) - (HasNull ? 1 : 0);

    public string Place => Count == 1 ? $"bit {Offset}" : $"bits {Offset}-{End - 1}";

    public string Range => FormattableString.Invariant($"{Min} to {Max}");

    public bool Holds(long number) => Min <= number && number <= Max;

    public BitSpan MovedBy(long bits) => this with { Offset = Offset + bits, IsIndexed = false };

    public bool Overlaps(BitSpan other) => Offset < other.End && other.Offset < End;
}
