namespace BitfieldMapper.Generator;

/// <summary>A date or a time: its values are in order, and it may be nullable.</summary>
internal abstract record TimeKind(string TypeName) : MemberKind(TypeName)
{
    public override KindTraits Traits => KindTraits.Ordered;
    public override bool IsNullable => TypeName != PlainTypeName;
    public abstract override (long Min, long Max) Readable { get; }
}
