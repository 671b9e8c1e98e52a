using System.Diagnostics.Metrics;

namespace BitfieldMapper;

/// <summary>The meter "BitfieldMapper". Without a listener, counting is a null check.</summary>
internal static class StoreMetrics
{
    public const string RecordTag = "db.collection.name";

    private static readonly Meter Meter = new("BitfieldMapper");

    public static readonly Histogram<double> Duration = Meter.CreateHistogram(
        "db.client.operation.duration",
        "s",
        "How long a store took over a call, with any time that it spent gathering.",
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries = [0.0001, 0.00025, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10],
        }
    );

    private static readonly Counter<long> Operations = Meter.CreateCounter<long>(
        "bitfield.operations",
        "{operation}",
        "Reads and writes asked of a store, before batching and coalescing fold them."
    );

    private static readonly Counter<long> Commands = Meter.CreateCounter<long>(
        "bitfield.commands",
        "{command}",
        "Commands sent to Redis."
    );

    private static readonly Counter<long> Refusals = Meter.CreateCounter<long>(
        "bitfield.refusals",
        "{refusal}",
        "Increments and updates that a guard or Overflow.Fail refused."
    );

    private static readonly Counter<long> LimiterOutages = Meter.CreateCounter<long>(
        "bitfield.limiter.outages",
        "{request}",
        "Requests that a rate limiter could not check, because Redis was down."
    );

    public static void CountOperations(string? record, long count = 1) => Add(Operations, record, count);

    public static void CountCommand(string? record) => Add(Commands, record, 1);

    public static void CountRefusals(string? record, long count = 1) => Add(Refusals, record, count);

    public static void CountLimiterOutage(string record) => Add(LimiterOutages, record, 1);

    /// <summary>Counts a write's reply if it is a refusal, and passes it on.</summary>
    public static long? Observe(string? record, long? reply)
    {
        if (reply is null)
        {
            CountRefusals(record);
        }

        return reply;
    }

    private static void Add(Counter<long> counter, string? record, long count)
    {
        if (!counter.Enabled)
        {
            return;
        }

        if (record is null)
        {
            counter.Add(count);
        }
        else
        {
            counter.Add(count, new KeyValuePair<string, object?>(RecordTag, record));
        }
    }
}
