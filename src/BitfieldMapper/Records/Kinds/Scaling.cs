using System.Numerics;

namespace BitfieldMapper;

/// <summary>Turns fractions into whole numbers of a field's smallest unit.</summary>
internal static class Scaling
{
    /// <summary>Stands for any number that is too large to work out. No field comes near it.</summary>
    public static readonly Int128 Huge = Int128.One << 126;

    // Up to here, a float tells each unit from the next.
    private const int FloatUnits = 1 << 22;

    private static readonly long[] Powers =
    [
        .. Enumerable.Range(0, RecordLimits.MaxScale + 1).Select(n => (long)Math.Pow(10, n)),
    ];

    public static long PowerOfTen(int exponent) => Powers[exponent];

    public static string DescribePlaces(int scale) => scale == 1 ? "1 decimal place" : $"{scale} decimal places";

    /// <summary>Money must not be rounded in silence, so digits past the scale throw.</summary>
    public static Int128 Exact(decimal value, string record, FieldLayout field)
    {
        var scale = field.Rules.Scale;
        if (value.Scale > scale)
        {
            var rounded = decimal.Round(value, scale);
            value = rounded == value ? rounded : throw TooPrecise(value, record, field);
        }

        Span<int> parts = stackalloc int[4];
        decimal.GetBits(value, parts);
        var low = (uint)parts[0] | ((ulong)(uint)parts[1] << 32);
        var power = Powers[scale - value.Scale];
        var size = parts[2] == 0 ? (Int128)Math.BigMul(low, (ulong)power) : Times(new((uint)parts[2], low), power);
        return decimal.IsNegative(value) ? -size : size;
    }

    /// <summary>Halves go away from zero.</summary>
    public static Int128 Nearest<T>(T value, string record, FieldLayout field)
        where T : IBinaryFloatingPointIeee754<T>
    {
        if (!T.IsFinite(value))
        {
            throw new ArgumentOutOfRangeException(
                nameof(value),
                FormattableString.Invariant($"{record}.{field.Name} takes finite numbers, not {value}.")
            );
        }

        double unit = Powers[field.Rules.Scale];
        var number = Math.Round(double.CreateTruncating(value) * unit, MidpointRounding.AwayFromZero);
        if (value is float single && Math.Abs(number) > FloatUnits)
        {
            number = WithoutNoise(number, unit, single);
        }

        return Math.Abs(number) < long.MaxValue ? (long)number : Int128.Clamp((Int128)number, -Huge, Huge);
    }

    // 1234.56f is 1234.56005859375. Its roundest number is the one that its user wrote.
    private static double WithoutNoise(double number, double unit, float value)
    {
        var roundest = number;
        for (var step = 10.0; ; step *= 10)
        {
            var rounder = Math.Round(number / step) * step;
            if ((float)(rounder / unit) != value)
            {
                return roundest;
            }

            roundest = rounder;
        }
    }

    private static Int128 Times(Int128 size, long power) => size < Huge / power ? size * power : Huge;

    private static ArgumentOutOfRangeException TooPrecise(decimal value, string record, FieldLayout field) =>
        new(
            nameof(value),
            FormattableString.Invariant(
                $"{record}.{field.Name} keeps {DescribePlaces(field.Rules.Scale)}, and {value} has more. Round it first."
            )
        );
}
