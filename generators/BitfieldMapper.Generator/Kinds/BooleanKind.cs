using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record BooleanKind() : MemberKind("bool")
{
    public override string Name => "Boolean";
    public override KindTraits Traits => KindTraits.Primitive;
    public override (long Min, long Max) Readable => (0, 1);

    public static MemberKind? Recognise(Declaration declared)
    {
        if (declared.Type.SpecialType != SpecialType.System_Boolean)
        {
            return null;
        }

        return declared.Bits.Type == "u1" ? new BooleanKind() : declared.RefuseAsNarrow("use u1 for a bool");
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string Decode(FieldModel field, string bits) => $"({bits}) != 0";

    public override string Unsigned(string value) => $"({value} ? 1UL : 0UL)";

    public override string? WantedInitial(ITypeSymbol? given, Member member) =>
        given.SameAs(member.ElementType) ? null : "true or false";
}
