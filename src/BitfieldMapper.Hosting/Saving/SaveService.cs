using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Saves the records that this process has written or found unsaved: at intervals, and at shutdown.</summary>
internal sealed class SaveService(HostedSource source, IServiceProvider provider)
    : PeriodicService(source.Every),
        IHostedLifecycleService
{
    private static readonly TimeSpan LongestLastSweep = TimeSpan.FromSeconds(2);

    private readonly ILogger _logger = Log.In(provider);

    // Null until the host starts, which is the earliest time to connect.
    private SaveState? _state;

    protected override TimeProvider Clock => source.Store.ClockIn(provider);

    private string Record => _state!.Table.Layout.Name;

    public Task StartingAsync(CancellationToken cancellationToken)
    {
        _state = source.In(provider);
        return Task.CompletedTask;
    }

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>By now every server and worker has stopped, and so has made its last write.</summary>
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        if (ExecuteTask is not { IsCompleted: true })
        {
            return;
        }

        try
        {
            await RunOnceAsync(cancellationToken).ConfigureAwait(false);

            // This may be the last process. But a rolling deploy must not wait for a scan of a large keyspace.
            using var sweeping = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            sweeping.CancelAfter(LongestLastSweep);
            Task sweep = SweepService.FindUnsavedAsync(_state!, sweeping.Token);
            await sweep.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await RunOnceAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            OnFailure(error);
        }
    }

    protected override async Task RunOnceAsync(CancellationToken stoppingToken)
    {
        var state = _state ??= source.In(provider);
        var (placement, unsaved) = (state.Table.Placement, state.Unsaved);
        var startedAt = state.Table.Store.Now;
        var ids = unsaved.StartSaving().Select(key => placement.IdAt(new(new(key), 0)));
        Exception? rowError = null;
        var saver = new Saver(state.Table, stoppingToken)
        {
            OnSaved = id => unsaved.NoteSaved(placement.KeyOf(id).Name, startedAt),
            OnFailed = (id, error) =>
            {
                rowError = error;
                if (unsaved.NoteFailed(placement.KeyOf(id).Name))
                {
                    _logger.RowNotSaved(error, Record, UserText.Quote(id.ToString()), source.Store.Name);
                }
            },
        };
        if (await saver.SaveAsync(ids.ToAsyncEnumerable()).ConfigureAwait(false) is > 0 and var saved)
        {
            _logger.RecordsSaved(saved, Record, source.Store.Name);
        }

        state.SaveError = rowError;
    }

    protected override void OnFailure(Exception error)
    {
        _state!.SaveError = error;
        _logger.SaveFailed(error, Record, source.Store.Name, _state.Age);
    }
}
