using System.Diagnostics.Metrics;

namespace BitfieldMapper;

/// <summary>
/// The counters of the meter "BitfieldMapper". Without a listener, adding to one is a null check.
/// </summary>
internal static class StoreMetrics
{
    private static readonly Meter Meter = new("BitfieldMapper");

    public static readonly Counter<long> Operations = Meter.CreateCounter<long>(
        "bitfield.operations",
        "{operation}",
        "Reads and writes asked of a store, before batching and coalescing fold them."
    );

    public static readonly Counter<long> Commands = Meter.CreateCounter<long>(
        "bitfield.commands",
        "{command}",
        "Commands sent to Redis."
    );

    public static readonly Counter<long> Refusals = Meter.CreateCounter<long>(
        "bitfield.refusals",
        "{refusal}",
        "Increments and updates that a guard or Overflow.Fail refused."
    );

    /// <summary>Counts a write's reply if it is a refusal, and passes it on.</summary>
    public static long? Observe(long? reply)
    {
        if (reply is null)
        {
            Refusals.Add(1);
        }

        return reply;
    }
}
