using System.Numerics;

namespace BitfieldMapper;

internal sealed class NumberKind(FieldLayout layout) : DigitsKind(layout)
{
    public override KindTraits Traits => KindTraits.Bounds | KindTraits.Clamps | KindTraits.Adds | KindTraits.Grows;
    public override int FormatVersion => 1;
    public override string StoredAs => PlainNumber;
    public override string Holds => Bounds;
    public override string Takes => "an integer";

    public override MemberKind Under(FieldRules rules) =>
        NullableKind.Around(Field, rules.Scale == 0 ? this : new ScaledKind(Field));

    public override string Show(long number) => $"{number}";
}

public static partial class FieldCodecs
{
    /// <summary>An integer.</summary>
    public static FieldCodec<T> ForNumber<T>(RecordLayout layout, int field)
        where T : IBinaryInteger<T> =>
        new(layout, field, Int128.CreateTruncating, T.CreateTruncating) { IsStoredNumber = typeof(T).IsPrimitive };
}
