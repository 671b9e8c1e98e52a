using Microsoft.CodeAnalysis;
using static BitfieldMapper.Generator.Spelling;

namespace BitfieldMapper.Generator;

/// <summary>An enum, with or without [Flags].</summary>
internal sealed record EnumKind(
    string TypeName,
    string UnderlyingType,
    bool IsFlags,
    EquatableArray<(string Name, long Value)> Values
) : MemberKind(TypeName)
{
    public override string Name => IsFlags ? "Flags" : "Enum";
    public override KindTraits Traits =>
        KindTraits.Primitive | KindTraits.OwnUnits | (IsFlags ? KindTraits.Flags : KindTraits.None);

    public static MemberKind? Recognise(Declaration declared)
    {
        if (declared.Type is not INamedTypeSymbol { EnumUnderlyingType: not null } type)
        {
            return null;
        }

        var bits = declared.Bits;
        if (IntegerType.Of(type.EnumUnderlyingType) is not { } underlying || !underlying.Holds(bits))
        {
            var wider = IntegerType.Narrowest(bits).Keyword;
            return declared.RefuseAsNarrow($"base the enum on {wider}, or narrow the field");
        }

        var values = new List<(string, long)>();
        foreach (var (constant, value) in type.EnumValues())
        {
            if (value < bits.Min || value > bits.Max)
            {
                var name = $"{type.Name}.{constant}";
                return declared.Refuse(Rules.EnumValueTooLarge, name, value, bits.Type, bits.Range);
            }

            values.Add((constant, (long)value));
        }

        var isFlags = type.Has("System.FlagsAttribute");
        return new EnumKind(declared.TypeName, underlying.Keyword, isFlags, new(values))
        {
            IsWiderThanField = underlying.Exceeds(bits),
        };
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string CodecCall(string arguments) =>
        $"ForEnum<{TypeName}>({arguments}, static value => ({UnderlyingType})value, static bits => ({TypeName})bits)";

    public override string LayoutArgument() => $"enumValues: {Pairs(Values)}";

    public override string Accessor(string record, FieldModel field) =>
        IsFlags ? $"FlagsField<{record}, {TypeName}>" : base.Accessor(record, field);

    public override string? MoveProblem(BitSpan from, BitSpan to) =>
        IsFlags && from.IsSigned && to.Width > from.Width
            ? $"the top flag of {from.Type} is its sign, which would set every flag that {to.Type} adds; keep {from.Type}, and put new flags in a second field"
            : null;

    public override string? WantedInitial(ITypeSymbol? given, Member member) =>
        given.SameAs(member.ElementType.WithoutNull())
            ? null
            : $"a member of {member.ElementType.WithoutNull().ShortName()}";
}
