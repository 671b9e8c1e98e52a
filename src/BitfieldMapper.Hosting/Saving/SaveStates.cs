using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace BitfieldMapper;

/// <summary>The state of each of a host's sources, and the gauge of their ages.</summary>
internal sealed class SaveStates : IDisposable
{
    private readonly ConcurrentDictionary<HostedSource, SaveState> _bySource = [];

    // A gauge lasts as long as its meter, so this one cannot be on the library's static meter.
    private readonly Meter _meter = new("BitfieldMapper");

    public SaveStates() =>
        _meter.CreateObservableGauge(
            "bitfield.unsaved.age",
            Measure,
            "s",
            "The age of the oldest write that is not saved."
        );

    /// <summary>From the first call on, the repository remembers which records it writes.</summary>
    public SaveState Of(HostedSource source, IServiceProvider provider) =>
        _bySource.GetOrAdd(source, _ => new(RepositoryOf(source, provider).Table, source.Every));

    public List<SaveState> Of(HostedStore store) =>
        [.. _bySource.Where(pair => pair.Key.Store == store).Select(pair => pair.Value)];

    public void Dispose() => _meter.Dispose();

    private static BitfieldRepository RepositoryOf(HostedSource source, IServiceProvider provider)
    {
        var record = source.Service.GenericTypeArguments[0].Name;
        var repository = source.Store.All<BitfieldRepository>(provider).FirstOrDefault(source.IsItsRepository)
            ?? throw new InvalidOperationException(
                $"{record} has a source in {source.Store.Name}, but no repository. Call AddRepository too."
            );
        return repository.Table.Source is null
            ? throw new InvalidOperationException(
                $"{record} has a source, so it needs UnloadAfterSeconds and a member with [Revision]."
            )
            : repository;
    }

    private IEnumerable<Measurement<double>> Measure() =>
        _bySource.Select(pair => new Measurement<double>(
            pair.Value.Age.TotalSeconds,
            new KeyValuePair<string, object?>(StoreMetrics.RecordTag, pair.Value.Table.Layout.Name),
            new KeyValuePair<string, object?>("bitfield.store", pair.Key.Store.Name)
        ));
}
