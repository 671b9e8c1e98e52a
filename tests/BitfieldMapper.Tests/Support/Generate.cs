using System.Globalization;

namespace BitfieldMapper.Tests;

/// <summary>Random inputs that crowd around the edges where overflow goes wrong.</summary>
internal static class Generate
{
    public static T Pick<T>(this Random random, params T[] choices) => choices[random.Next(choices.Length)];

    public static BitfieldType Type(this Random random) =>
        random.Next(127) is var n && n < 64 ? $"i{n + 1}" : $"u{n - 63}";

    public static Overflow Policy(this Random random) => (Overflow)random.Next(3);

    public static long Value(this Random random, BitfieldType type) =>
        unchecked(
            random.Next(-2, 3)
            + random.Pick(
                0,
                type.MinValue,
                type.MaxValue,
                -type.MaxValue,
                type.MaxValue - type.MinValue,
                type.MinValue - type.MaxValue,
                type.MaxValue / 2,
                long.MinValue,
                long.MaxValue,
                long.MinValue + type.MaxValue,
                long.MaxValue - type.MaxValue,
                random.NextInt64(long.MinValue, long.MaxValue),
                random.NextInt64(long.MinValue, long.MaxValue) >> (64 - type.Width)
            )
        );

    public static long Fitting(this Random random, BitfieldType type) =>
        Math.Clamp(random.Value(type), type.MinValue, type.MaxValue);

    public static byte[] Bytes(this Random random, int length)
    {
        var bytes = new byte[length];
        random.NextBytes(bytes);
        return bytes;
    }

    /// <summary>One subcommand as text, which Redis and the engine each parse for themselves.</summary>
    public static string Subcommand(this Random random, BitfieldType type, string offset) =>
        random.Next(5) switch
        {
            0 => $"GET {type} {offset}",
            var verb => string.Create(
                CultureInfo.InvariantCulture,
                $"{random.Pick("", "OVERFLOW WRAP ", "OVERFLOW SAT ", "overflow fail ")}{(verb < 3 ? "SET" : "INCRBY")} {type} {offset} {random.Value(type)}"
            ),
        };
}
