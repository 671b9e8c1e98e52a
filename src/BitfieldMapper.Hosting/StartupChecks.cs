using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Runs in the host's first phase, so that no server or worker has started when a check fails.</summary>
internal sealed class StartupChecks(IServiceProvider provider) : IHostedLifecycleService, IDisposable
{
    private static readonly TimeSpan LongestWaitForSearches = TimeSpan.FromSeconds(2);

    private readonly ILogger _logger = Log.In(provider);
    private readonly CancellationTokenSource _stopping = new();
    private readonly List<Task> _searches = [];

    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        foreach (var hosted in provider.GetServices<HostedStore>())
        {
            try
            {
                await CheckAsync(hosted, cancellationToken).ConfigureAwait(false);
            }
            catch (BitfieldException error)
            {
                _logger.CheckFailed(error, hosted.Name);
                throw;
            }
        }

        // A search of a large keyspace goes on beside the running host.
        await Task.WhenAll(_searches)
            .WaitAsync(LongestWaitForSearches, cancellationToken)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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

    private async Task CheckAsync(HostedStore hosted, CancellationToken cancellationToken)
    {
        var options = hosted.OptionsIn(provider);
        var store = hosted.In(provider);
        var layouts = hosted.LayoutsIn(provider);
        if (options.VerifyServer)
        {
            await store.VerifyServerAsync(cancellationToken).ConfigureAwait(false);
            _logger.ServerVerified(hosted.Name);
        }

        if (!options.EnsureLayouts)
        {
            return;
        }

        foreach (var sharing in layouts.GroupBy(stored => stored.Store, stored => stored.Layout))
        {
            var check = new LayoutCheck(sharing.Key, [.. sharing], hosted.Name, _logger);
            await check.EnsureAsync(cancellationToken).ConfigureAwait(false);
            _searches.Add(check.ReportUnmigratedAsync(_stopping.Token));
        }

        provider.GetRequiredService<EnsuredLayouts>().Set(hosted, layouts);
    }
}
