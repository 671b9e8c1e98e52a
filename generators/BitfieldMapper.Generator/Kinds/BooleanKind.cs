using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record BooleanKind() : MemberKind("bool")
{
    public override string Name => "Boolean";
    public override KindTraits Traits => KindTraits.Primitive | KindTraits.OwnUnits;
    public override (long Min, long Max) Readable => (0, 1);

    public static MemberKind? Recognise(Declaration declared)
    {
        if (declared.Type.SpecialType != SpecialType.System_Boolean)
        {
            return null;
        }

        var (type, name) = declared.Bits.HasNull ? ("u2", "bool?") : ("u1", "bool");
        return declared.Bits.Type == type ? new BooleanKind() : declared.RefuseAsNarrow($"use {type} for a {name}");
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string Decode(FieldModel field, string bits) => $"({bits}) != 0";

    public override string Unsigned(string value) => $"({value} ? 1UL : 0UL)";

    public override string? WantedInitial(ITypeSymbol? given, Member member) =>
        given.SameAs(member.ElementType.WithoutNull()) ? null : "true or false";
}
