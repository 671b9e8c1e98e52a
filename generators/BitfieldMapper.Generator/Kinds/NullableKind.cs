using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A nullable number, enum or bool. Null is zero, and a value from zero up is stored as one more.</summary>
internal sealed record NullableKind(MemberKind Plain) : MemberKind(Plain.TypeName + "?")
{
    public override string Name => Plain.Name;
    public override KindTraits Traits => Plain.Traits & ~(KindTraits.Primitive | KindTraits.Flags);
    public override bool IsNullable => true;
    public override string? AmountType => Plain.AmountType;
    public override int Scale => Plain.Scale;
    public override (long Min, long Max) Readable => Plain is BooleanKind ? (0, 2) : Plain.Readable;

    public static MemberKind? Recognise(Declaration declared)
    {
        if (!declared.Is("System.Nullable`1") || declared.WithoutNull(RecognisePlain) is not { } plain)
        {
            return null;
        }

        return declared.Bits.Width >= 2
            ? new NullableKind(plain)
            : declared.Refuse(
                Rules.UnusableMember,
                "it is nullable, and null takes one of the field's numbers; give it two bits or more"
            );
    }

    public override string Describe(FieldModel field) =>
        $"{(Plain is BooleanKind ? "true or false" : field.Range)}, or null";

    public override string CodecCall(string arguments) => Plain.CodecCall(arguments);

    public override string? LayoutArgument() => Plain.LayoutArgument();

    public override string Accessor(string record, FieldModel field) =>
        Has(KindTraits.Ordered) && field.Bits.IsSigned
            ? $"SignedNullableField<{record}, {TypeName}>"
            : base.Accessor(record, field);

    public override (string[] Verbs, string Why)? Refusal(FieldModel field)
    {
        if (Plain.Has(KindTraits.Flags))
        {
            return (
                ["Add", "Remove"],
                "Nullable flags are stored as one more, so they have no bits of their own. Use a member for no flags in place of null."
            );
        }

        return Has(KindTraits.Ordered) && field.Bits.IsSigned
            ? (["Increment", "Spend", "Raise", "Lower"], RecordLimits.NoArithmeticOverNull)
            : null;
    }

    public override string Decode(FieldModel field, string bits) =>
        Plain is NumberKind or EnumKind
            ? $"({TypeName}){Spelling.Library}FieldCodecs.ToNullable((long)({bits}))"
            : base.Decode(field, bits);

    public override decimal ValueOf(long stored) => Plain.ValueOf(stored > 0 ? stored - 1 : stored);

    public override long StoredOf(decimal value)
    {
        var stored = Plain.StoredOf(value);
        return stored >= 0 ? stored + 1 : stored;
    }

    public override string? MoveProblem(BitSpan from, BitSpan to)
    {
        if (from.IsSigned != to.IsSigned)
        {
            return "it is nullable, so it cannot gain a sign; keep it unsigned, or add a new field";
        }

        return from.Width < 2 ? "its old place is too narrow to have been nullable; add a new field" : null;
    }

    public override string? WantedInitial(ITypeSymbol? given, Member member) => Plain.WantedInitial(given, member);

    public override string? InitialProblem(decimal value) => Plain.InitialProblem(value);

    private static MemberKind? RecognisePlain(Declaration plain) =>
        NumberKind.Recognise(plain)
        ?? ScaledKind.Recognise(plain)
        ?? BooleanKind.Recognise(plain)
        ?? EnumKind.Recognise(plain);
}
