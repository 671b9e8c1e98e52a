using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>
/// Runs in the host's first phase, so that no server or worker has started when a check fails.
/// </summary>
internal sealed class StartupChecks(IServiceProvider provider) : IHostedLifecycleService
{
    private readonly ILogger _logger = Log.In(provider);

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
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private async Task CheckAsync(HostedStore hosted, CancellationToken cancellationToken)
    {
        var options = hosted.OptionsIn(provider);
        var store = hosted.In(provider);

        // A repository that the user registered may have a store of its own.
        var layouts = hosted
            .All<BitfieldRepository>(provider)
            .Select(repository => (repository.Store, repository.Layout))
            .ToList();
        layouts.AddRange(
            provider
                .GetServices<HostedLayout>()
                .Where(added => added.Store == hosted)
                .Select(added => (store, added.Layout))
        );
        if (options.VerifyServer)
        {
            await store.VerifyServerAsync(cancellationToken).ConfigureAwait(false);
            _logger.ServerVerified(hosted.Name);
        }

        foreach (var (owner, layout) in options.EnsureLayouts ? layouts : [])
        {
            await owner.EnsureLayoutAsync(layout, cancellationToken).ConfigureAwait(false);
            _logger.LayoutEnsured(layout.Name, hosted.Name);
        }
    }
}
