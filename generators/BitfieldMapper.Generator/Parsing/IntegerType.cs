using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A C# integer type and its range.</summary>
internal sealed record IntegerType(SpecialType Special, string Keyword, decimal Min, decimal Max)
{
    // Narrowest first, and unsigned before signed.
    private static readonly IntegerType[] All =
    [
        new(SpecialType.System_Byte, "byte", byte.MinValue, byte.MaxValue),
        new(SpecialType.System_SByte, "sbyte", sbyte.MinValue, sbyte.MaxValue),
        new(SpecialType.System_UInt16, "ushort", ushort.MinValue, ushort.MaxValue),
        new(SpecialType.System_Int16, "short", short.MinValue, short.MaxValue),
        new(SpecialType.System_UInt32, "uint", uint.MinValue, uint.MaxValue),
        new(SpecialType.System_Int32, "int", int.MinValue, int.MaxValue),
        new(SpecialType.System_UInt64, "ulong", ulong.MinValue, ulong.MaxValue),
        new(SpecialType.System_Int64, "long", long.MinValue, long.MaxValue),
    ];

    public static IntegerType? Of(ITypeSymbol? type) =>
        Array.Find(All, integer => integer.Special == type?.SpecialType);

    public static IntegerType Narrowest(BitSpan bits) => All.First(integer => integer.Holds(bits));

    /// <summary>
    /// The narrowest type that holds this one and the field. It is long in place of ulong, which
    /// cannot be added to an int.
    /// </summary>
    public IntegerType WidenedFor(BitSpan bits) =>
        All.Where(wider => wider.Special != SpecialType.System_UInt64)
            .First(wider => wider.Holds(bits) && wider.Min <= Min && Max <= wider.Max);

    public bool Holds(BitSpan bits) => Min <= bits.Min && bits.Max <= Max;

    public bool Exceeds(BitSpan bits) => Min < bits.Min || bits.Max < Max;
}
