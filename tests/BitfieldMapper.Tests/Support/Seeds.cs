using System.Globalization;

namespace BitfieldMapper.Tests;

/// <summary>The seeds of the random tests that take longest. CI gives each server different ones.</summary>
internal static class Seeds
{
    /// <summary>Each number gives these tests other seeds.</summary>
    public static int Run => Setting("BITFIELD_TEST_SEED", 0);

    /// <summary>
    /// An even seed meets the faults of one server, and an odd one those of a cluster. Half of the history tests are
    /// shifted by one, so that a run with a single seed for each still meets both.
    /// </summary>
    public static IEnumerable<int> OfHistory(int shift) =>
        Enumerable.Range((3 * Run) + shift, Setting("BITFIELD_HISTORY_SEEDS", 2));

    public static int Setting(string variable, int byDefault) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : byDefault;
}
