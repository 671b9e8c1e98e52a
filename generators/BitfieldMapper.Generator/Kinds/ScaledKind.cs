using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A decimal, a double or a float, which is stored times ten to the power of its scale.</summary>
internal sealed record ScaledKind(string TypeName, int Places) : MemberKind(TypeName)
{
    public override string Name => "Number";
    public override KindTraits Traits => KindTraits.OwnUnits | KindTraits.Ordered | KindTraits.Bounds;
    public override string AmountType => TypeName;
    public override int Scale => Places;

    private bool IsDecimal => TypeName == "decimal";

    private decimal Smallest => new(1, 0, 0, isNegative: false, (byte)Places);

    public static bool Takes(ITypeSymbol? type) =>
        type?.SpecialType is SpecialType.System_Decimal or SpecialType.System_Double or SpecialType.System_Single;

    public static MemberKind? Recognise(Declaration declared)
    {
        if (!Takes(declared.Type))
        {
            return null;
        }

        if (declared.Scale is not ({ } scale and >= 0 and <= RecordLimits.MaxScale))
        {
            return declared.Refuse(
                Rules.BadScale,
                $"is {declared.Type.ShortName()}, so it needs a Scale: how many decimal places it keeps, from 0 to {RecordLimits.MaxScale}"
            );
        }

        return new ScaledKind(declared.TypeName, scale);
    }

    public override string Describe(FieldModel field) => field.Range;

    public override string CodecCall(string arguments) =>
        IsDecimal ? $"ForDecimal({arguments})" : $"ForFloatingPoint<{TypeName}>({arguments})";

    public override string Decode(FieldModel field, string bits) =>
        IsDecimal
            ? $"{Spelling.Library}FieldCodecs.ToDecimal((long)({bits}), {Places})"
            : $"({TypeName})((long)({bits}) / 1e{Places})";

    public override decimal ValueOf(long stored) => stored * Smallest;

    public override long StoredOf(decimal value) => (long)Math.Round(value / Smallest, MidpointRounding.AwayFromZero);

    public override string? WantedInitial(ITypeSymbol? given, Member member) =>
        Takes(given) || IntegerType.Of(given) is not null ? null : "a number, such as 4.99";

    public override string? InitialProblem(decimal value) =>
        IsDecimal && ValueOf(StoredOf(value)) != value
            ? $"has more decimal places than its Scale, {Places}; round it"
            : null;
}
