using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Keeps a follower running for as long as the host does.</summary>
internal sealed class FollowerRunner<TService>(
    HostedFollower follower,
    Func<TService, IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
    JournalFollowerOptions options,
    IServiceProvider provider
) : BackgroundService
    where TService : notnull
{
    private readonly BitfieldStore _store = follower.Store.In(provider);
    private readonly ILogger _logger = Log.In(provider);
    private readonly string _name = UserText.Quote(follower.Name);
    private readonly Backoff _backoff = new(follower.Store.ClockIn(provider), limit: TimeSpan.MaxValue)
    {
        FirstPause = TimeSpan.FromSeconds(1),
        LongestPause = TimeSpan.FromMinutes(1),
    };

    // A delivery takes this, and so does a shutdown. It has no wait handle, so it needs no disposal.
    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>Lets a delivery finish until the host's timeout, and starts no other.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        var waiting = _turn.WaitAsync(cancellationToken);
        await waiting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await base.StopAsync(cancellationToken).ConfigureAwait(false);

        // A host can be stopped twice.
        if (waiting.IsCompletedSuccessfully)
        {
            _turn.Release();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var logging = new JournalFollowerOptions
        {
            MaxChanges = options.MaxChanges,
            PollEvery = options.PollEvery,
            StartAtNewest = options.StartAtNewest,
            SkipAfterFailure = options.SkipAfterFailure is null ? null : SkipAsync,
            OnOutage = ReportOutage,
        };
        try
        {
            await new Follower(_store, follower.Name, DeliverAsync, logging, RecoverAsync)
                .RunAsync(stoppingToken)
                .ConfigureAwait(false);
        }
        catch (Exception) when (stoppingToken.IsCancellationRequested)
        {
            // A function that is cancelled may throw anything.
        }
    }

    private static string Describe(BitfieldChange change) =>
        $"{change.Id} of {UserText.Escape($"{change.Record}.{change.Field}")} in the record {UserText.Quote($"{change.RecordId}")}";

    private async Task DeliverAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken cancellationToken)
    {
        await _turn.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            var scope = provider.CreateAsyncScope();
            await using var disposal = scope.ConfigureAwait(false);
            var service = scope.ServiceProvider.GetRequiredService<TService>();
            await handle(service, changes, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }

        _backoff.Reset();
    }

    private async Task<bool> SkipAsync(BitfieldChange change, Exception error, CancellationToken cancellationToken)
    {
        var skips = await options.SkipAfterFailure!(change, error, cancellationToken).ConfigureAwait(false);
        if (skips)
        {
            _logger.ChangeSkipped(error, _name, follower.Store.Name, Describe(change));
        }

        return skips;
    }

    private void ReportOutage(Exception error)
    {
        _logger.FollowerWaits(error, _name, follower.Store.Name);
        options.OnOutage?.Invoke(error);
    }

    private Task RecoverAsync(
        Exception error,
        IReadOnlyList<BitfieldChange> changes,
        CancellationToken cancellationToken
    )
    {
        if (changes is [var first, ..])
        {
            _logger.DeliveryFailed(
                error,
                _name,
                follower.Store.Name,
                changes.Count,
                Describe(first),
                _backoff.NextPause
            );
        }
        else
        {
            _logger.FollowerFailed(error, _name, follower.Store.Name, _backoff.NextPause);
        }

        return _backoff.PauseAsync(cancellationToken);
    }
}
