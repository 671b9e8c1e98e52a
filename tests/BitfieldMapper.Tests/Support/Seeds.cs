using System.Globalization;

namespace BitfieldMapper.Tests;

/// <summary>The seeds of the random tests that take longest. CI gives each server different ones.</summary>
internal static class Seeds
{
    /// <summary>An even seed meets the faults of one server, and an odd one those of a cluster.</summary>
    public static IEnumerable<int> OfHistories => Enumerable.Range(2 * Run, Setting("BITFIELD_HISTORY_SEEDS", 2));

    /// <summary>Each number gives these tests other seeds.</summary>
    public static int Run => Setting("BITFIELD_TEST_SEED", 0);

    public static int Setting(string variable, int byDefault) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : byDefault;
}
