using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

internal sealed record NumberKind(string TypeName) : MemberKind(TypeName)
{
    public override string Name => "Number";
    public override KindTraits Traits =>
        KindTraits.Primitive | KindTraits.OwnUnits | KindTraits.Ordered | KindTraits.Bounds;
    public override string AmountType => "long";

    public static MemberKind? Recognise(Declaration declared)
    {
        if (IntegerType.Of(declared.Type) is not { } integer)
        {
            return null;
        }

        if (!integer.Holds(declared.Bits))
        {
            var wider = IntegerType.Narrowest(declared.Bits).Keyword + (declared.Bits.HasNull ? "?" : "");
            return declared.RefuseAsNarrow($"make it {wider}, or narrow the field", fix: wider);
        }

        return new NumberKind(integer.Keyword) { IsWiderThanField = integer.Exceeds(declared.Bits) };
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string CodecCall(string arguments) => $"ForNumber<{TypeName}>({arguments})";

    public override string Accessor(string record, FieldModel field) => $"NumberField<{record}, {TypeName}>";

    public override string? WantedInitial(ITypeSymbol? given, Member member) =>
        IntegerType.Of(given) is null ? "an integer" : null;
}
