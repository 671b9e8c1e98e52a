using System.Numerics;

namespace BitfieldMapper;

/// <summary>Frees zero for null, and keeps the order: a number from zero up is stored as one more.</summary>
internal static class NullShift
{
    public static Int128 Apply(Int128 number) => number >= 0 && number < Int128.MaxValue ? number + 1 : number;

    public static T Undo<T>(T stored)
        where T : IBinaryInteger<T> => stored > T.Zero ? stored - T.One : stored;
}
