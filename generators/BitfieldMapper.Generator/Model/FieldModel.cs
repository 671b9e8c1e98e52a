namespace BitfieldMapper.Generator;

/// <summary>A member that is stored as one number, or as an array of them.</summary>
/// <param name="OwnName">The member's name in its type.</param>
/// <param name="Accessibility">That of the generated members.</param>
/// <param name="Bits">Where it is stored. For a moving field, that is its new place.</param>
/// <param name="Kind">What it holds, or what each element holds.</param>
/// <param name="Overflow">The name of its policy.</param>
internal sealed record FieldModel(string OwnName, string Accessibility, BitSpan Bits, MemberKind Kind, string Overflow)
    : MemberModel(OwnName, Accessibility, Bits)
{
    public FieldRulesModel Rules { get; init; } = new();

    public MoveModel? Move { get; init; }

    /// <summary>The size of the group that it is a member of.</summary>
    public int? GroupBits { get; init; }

    public override IEnumerable<BitSpan> Places => Move is null ? [Bits] : [Move.Old, Bits];

    /// <summary>Whether generated code shifts its bits. The library handles the others.</summary>
    public bool IsInline => !IsArray && Move is null;

    /// <summary>Whether values compare as their bits do. In a signed field, null would lie among them.</summary>
    public bool IsOrdered => Kind.Has(KindTraits.Ordered) && !(Kind.IsNullable && Bits.IsSigned);

    /// <summary>Its bounds in words, or else its type's.</summary>
    public string Range => Kind.DescribeRange(Rules.Min ?? Bits.Min, Rules.Max ?? Bits.Max);

    public override IEnumerable<FieldModel> Flatten() => [this];

    public override MemberModel PlacedIn(GroupModel group, long offset) =>
        this with
        {
            Bits = Bits.MovedBy(offset),
            Move = Move is null ? null : Move with { Old = Move.Old.MovedBy(offset) },
            GroupBits = group.Bits.Width,
            Rules = group.IsJournaled ? Rules with { IsJournaled = true } : Rules,
        };
}
