using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace BitfieldMapper;

/// <summary>
/// Each store's last reading, for the gauge and the health check. They never read for themselves,
/// because on a cluster that takes a script for every slot.
/// </summary>
internal sealed class JournalLags : IDisposable
{
    private readonly ConcurrentDictionary<HostedStore, LagReading> _byStore = [];

    // A gauge lasts as long as its meter, so this one cannot be on the library's static meter.
    private readonly Meter _meter = new("BitfieldMapper");

    public JournalLags() =>
        _meter.CreateObservableGauge(
            "bitfield.journal.lag",
            Measure,
            "s",
            "The age of the oldest change that a follower has not acknowledged."
        );

    public void Set(HostedStore store, LagReading reading) => _byStore[store] = reading;

    public LagReading Of(HostedStore store) => _byStore.GetValueOrDefault(store, LagReading.None);

    public void Dispose() => _meter.Dispose();

    private IEnumerable<Measurement<double>> Measure()
    {
        foreach (var (store, reading) in _byStore)
        {
            foreach (var follower in reading.Followers)
            {
                yield return new(
                    follower.Lag.TotalSeconds,
                    new KeyValuePair<string, object?>("bitfield.follower", follower.Name),
                    new KeyValuePair<string, object?>("bitfield.store", store.Name)
                );
            }
        }
    }
}
