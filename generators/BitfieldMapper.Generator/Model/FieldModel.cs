namespace BitfieldMapper.Generator;

/// <summary>One stored member.</summary>
/// <param name="Name">The member's name.</param>
/// <param name="Alias">Its name in generated members, which differs only where the name would clash.</param>
/// <param name="Accessibility">That of the generated members.</param>
/// <param name="Bits">Where it is stored. For a moving field, that is its new place.</param>
/// <param name="Kind">What it holds, or what each element holds.</param>
/// <param name="Overflow">The name of its policy.</param>
internal sealed record FieldModel(
    string Name,
    string Alias,
    string Accessibility,
    BitSpan Bits,
    MemberKind Kind,
    string Overflow
)
{
    public FieldRulesModel Rules { get; init; } = new();

    public MoveModel? Move { get; init; }

    /// <summary>Each run of bits that can hold its values.</summary>
    public IEnumerable<BitSpan> Places => Move is null ? [Bits] : [Move.Old, Bits];

    /// <summary>The bytes from the record's start to the end of its last place.</summary>
    public long BytesNeeded => (Places.Max(place => place.End) + 7) / 8;

    /// <summary>Whether generated code shifts its bits. The library handles the others.</summary>
    public bool IsInline => !IsArray && Move is null;

    public bool IsArray => Bits.Length is not null;

    /// <summary>Whether values compare as their bits do. In a signed field, null would lie among the dates.</summary>
    public bool IsOrdered => Kind.Has(KindTraits.Ordered) && !(Kind.IsNullable && Bits.IsSigned);

    /// <summary>Its bounds in words, or else its type's.</summary>
    public string Range => FormattableString.Invariant($"{Rules.Min ?? Bits.Min} to {Rules.Max ?? Bits.Max}");
}
