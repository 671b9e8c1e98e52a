using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Runs in the host's first phase, so that no server or worker has started when a check fails.</summary>
internal sealed class StartupChecks(IServiceProvider provider) : IHostedLifecycleService, IDisposable
{
    private static readonly TimeSpan LongestWaitForSearches = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LongestWaitForServer = TimeSpan.FromMinutes(2);

    private readonly ILogger _logger = Log.In(provider);
    private readonly CancellationTokenSource _stopping = new();
    private readonly List<Task> _searches = [];
    private readonly List<LayoutCheck> _checks = [];

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        foreach (var hosted in provider.GetServices<HostedStore>())
        {
            try
            {
                await CheckWhenReadyAsync(hosted, cancellationToken).ConfigureAwait(false);
            }
            catch (BitfieldException error)
            {
                _logger.CheckFailed(error, hosted.Name);
                throw;
            }
        }

        // A search of a large keyspace goes on beside the running host.
        using var starting = new CancellationTokenSource();
        _searches.AddRange(_checks.Select(check => check.SearchAsync(starting.Token, _stopping.Token)));
        await Task.WhenAll(_searches)
            .WaitAsync(LongestWaitForSearches, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await starting.CancelAsync().ConfigureAwait(false);
        cancellationToken.ThrowIfCancellationRequested();
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        await _stopping.CancelAsync().ConfigureAwait(false);
        await Task.WhenAll(_searches)
            .WaitAsync(cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // A host can be disposed of without being stopped, or be stopped afterwards. The source has no
    // timer, so it needs no disposal itself.
    public void Dispose() => _stopping.Cancel();

    private async Task CheckWhenReadyAsync(HostedStore hosted, CancellationToken cancellationToken)
    {
        var options = hosted.OptionsIn(provider);
        var store = hosted.In(provider);
        var layouts = hosted.LayoutsIn(provider);
        var backoff = new Backoff(store.Timers, LongestWaitForServer) { LongestPause = TimeSpan.FromSeconds(1) };
        var isWaiting = false;
        if (options.VerifyServer)
        {
            await RunAsync(() => VerifyServerAsync(store, hosted, cancellationToken)).ConfigureAwait(false);
        }

        foreach (var (own, layout) in layouts.Where(stored => stored.Layout.Revision is not null))
        {
            await RunAsync(() => EvictionCheck.RequireLastingKeysAsync(own, layout.Name, cancellationToken))
                .ConfigureAwait(false);
        }

        if (!options.EnsureLayouts)
        {
            return;
        }

        foreach (var sharing in layouts.GroupBy(stored => stored.Store, stored => stored.Layout))
        {
            var check = new LayoutCheck(sharing.Key, hosted.Name, _logger);
            foreach (var layout in sharing)
            {
                await RunAsync(() => check.EnsureAsync(layout, cancellationToken)).ConfigureAwait(false);
            }

            _checks.Add(check);
        }

        provider.GetRequiredService<EnsuredLayouts>().Set(hosted, layouts);

        ValueTask<bool> RunAsync(Func<Task> step) =>
            backoff.RetryAsync(
                async () =>
                {
                    await step().ConfigureAwait(false);
                    return true;
                },
                ShouldWait,
                cancellationToken
            );

        bool ShouldWait(Exception error)
        {
            var isLoading = error is BitfieldException && RedisErrors.IsLoading(error);
            if (isLoading && !isWaiting)
            {
                _logger.ServerAwaited(error, hosted.Name, LongestWaitForServer);
                isWaiting = true;
            }

            return isLoading;
        }
    }

    private async Task VerifyServerAsync(BitfieldStore store, HostedStore hosted, CancellationToken cancellationToken)
    {
        try
        {
            await store.VerifyServerAsync(cancellationToken).ConfigureAwait(false);
            _logger.ServerVerified(hosted.Name);
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.OutOfMemory)
        {
            _logger.ServerFull(error, hosted.Name);
        }

        var servers = await EvictionCheck.ReadAsync(store, cancellationToken).ConfigureAwait(false);
        if (EvictionCheck.Describe(servers) is { } eviction)
        {
            _logger.ServerEvicts(hosted.Name, eviction);
        }
    }
}
