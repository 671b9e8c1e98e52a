using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Finds the unsaved records that a dead process or the tool has left, and hands them to the saver.</summary>
/// <remarks>The processes take turns, by a key that lasts from one sweep until the next is due.</remarks>
internal sealed class SweepService(HostedSource source, IServiceProvider provider) : PeriodicService(source.Every)
{
    // One pass over the keyspace then costs Redis under a fiftieth of a core.
    private static readonly TimeSpan IntervalPerKey = TimeSpan.FromMicroseconds(150);

    private readonly ILogger _logger = Log.In(provider);

    // Redis may have no room for the turn's key, or evict it.
    private DateTimeOffset _notBefore;

    // For servers that do not say how many keys they have.
    private long _loadedLastTime;

    protected override TimeProvider Clock => source.Store.ClockIn(provider);

    /// <summary>Returns how many records are loaded.</summary>
    public static async Task<long> FindUnsavedAsync(SaveState state, CancellationToken cancellationToken)
    {
        var table = state.Table;
        var saver = new Saver(table, cancellationToken);
        long loaded = 0;
        var ids = saver
            .LoadedIds()
            .Select(id =>
            {
                loaded++;
                return id;
            });
        await foreach (var (id, bytes, _) in saver.ReadUnsavedAsync(ids).ConfigureAwait(false))
        {
            state.Unsaved.Add(table.Placement.KeyOf(id).Name, Revisions.TimeOf(table.Layout, bytes.Span));
        }

        return loaded;
    }

    protected override async Task RunOnceAsync(CancellationToken stoppingToken)
    {
        if (Clock.GetUtcNow() < _notBefore)
        {
            return;
        }

        var state = source.In(provider);
        var datasets = await Primaries.ReadDatasetsAsync(state.Table.Store, stoppingToken).ConfigureAwait(false);
        var interval = IntervalPerKey * KeysToVisit(datasets);
        if (await TryTakeTurnAsync(state.Table, interval, stoppingToken).ConfigureAwait(false))
        {
            _notBefore = Clock.GetUtcNow() + interval;
            _loadedLastTime = await FindUnsavedAsync(state, stoppingToken).ConfigureAwait(false);
            await new FailoverRepair(state.Table, stoppingToken).RunAsync().ConfigureAwait(false);
        }

        state.SweepError = null;
    }

    protected override void OnFailure(Exception error)
    {
        var state = source.In(provider);
        state.SweepError = error;
        _logger.SweepFailed(error, state.Table.Layout.Name, source.Store.Name);
    }

    // A scan of a cluster makes two passes, in case a slot has moved.
    private long KeysToVisit(Dataset[] datasets) =>
        datasets switch
        {
            [] => _loadedLastTime,
            [var only] => only.Keys,
            _ => 2 * datasets.Sum(dataset => dataset.Keys),
        };

    private static async Task<bool> TryTakeTurnAsync(
        RecordTable table,
        TimeSpan length,
        CancellationToken stoppingToken
    )
    {
        var turn = table.Store.Resolve($"bitfield:sweep:{table.KeyPattern}");
        try
        {
            var take = new RunPlan(new(turn, 0, CommonPlans.Create([1], Expiry.After(length))));
            return (await table.Backend.SendQuietlyAsync(take, stoppingToken).ConfigureAwait(false)).Applied;
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.OutOfMemory)
        {
            // Only saving lets a full server evict.
            return true;
        }
    }
}
