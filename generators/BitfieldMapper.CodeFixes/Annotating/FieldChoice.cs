using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.CodeFixes;

/// <summary>The field that suits a C# type.</summary>
/// <param name="IsSigned">Whether it has a sign.</param>
/// <param name="Width">Its bits.</param>
/// <param name="Scale">The decimal places of a fraction.</param>
internal sealed record FieldChoice(bool IsSigned, int Width, int? Scale = null)
{
    public static readonly FieldChoice Revision = new(IsSigned: false, 63);

    private static readonly int[] UsualWidths = [8, 16, 32];

    /// <summary>Null for a type that needs a converter, or a rule that only its user knows.</summary>
    public static FieldChoice? For(ITypeSymbol declared)
    {
        var type = declared.WithoutNull();
        var isNullable = !type.SameAs(declared);
        if (IntegerType.Of(type) is { } integer)
        {
            return Whole(integer);
        }

        if (type is INamedTypeSymbol { EnumUnderlyingType: { } underlying })
        {
            return IntegerType.Of(underlying) is { } holder ? ForEnum(type, holder, isNullable) : null;
        }

        // A decimal is money until its user says otherwise, so that a spend stops at zero. A nullable
        // time keeps its order only without a sign, but a date may be a birthday.
        return type.WithNullableAnnotation(NullableAnnotation.NotAnnotated).ToDisplayString() switch
        {
            "bool" => new(IsSigned: false, isNullable ? 2 : 1),
            "decimal" => new(IsSigned: false, 48, Scale: 2),
            "double" => new(IsSigned: true, 64, Scale: 6),
            "float" => new(IsSigned: true, 40, Scale: 4),
            "System.DateOnly" => new(IsSigned: true, 24),
            "System.DateTime" or "System.DateTimeOffset" => new(IsSigned: !isNullable, 40),
            "System.TimeSpan" => new(IsSigned: !isNullable, 48),
            _ => null,
        };
    }

    public BitSpan ToBits(int? length) => new(IsSigned, Width, 0, IsIndexed: false, length);

    private static FieldChoice Whole(IntegerType integer)
    {
        var isSigned = integer.Min < 0;
        var choices = UsualWidths.Select(width => new FieldChoice(isSigned, width));
        return choices.FirstOrDefault(choice => choice.ToBits(null).Max == integer.Max)
            ?? new(isSigned, isSigned ? 64 : 63);
    }

    // Flags get every bit that they could name. Other enums get room for as many values again.
    private static FieldChoice ForEnum(ITypeSymbol type, IntegerType underlying, bool isNullable)
    {
        var values = type.EnumValues().Select(pair => pair.Value).Append(0).ToList();
        var isSigned = values.Min() < 0;
        var whole = Whole(underlying);
        var widest = whole.IsSigned && !isSigned ? new FieldChoice(IsSigned: false, whole.Width - 1) : whole;
        if (type.Has("System.FlagsAttribute"))
        {
            return widest;
        }

        var narrower = UsualWidths
            .Where(width => width < widest.Width)
            .Select(width => new FieldChoice(isSigned, width));
        return narrower.FirstOrDefault(choice => HasRoom(choice.ToBits(null) with { HasNull = isNullable })) ?? widest;

        bool HasRoom(BitSpan bits) => bits.Min <= 2 * values.Min() && 2 * values.Max() <= bits.Max;
    }
}
