using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;

namespace BitfieldMapper;

/// <summary>
/// Runs in the host's first phase, so that no server or worker has started when a check fails.
/// </summary>
internal sealed class StartupChecks(
    BitfieldStore store,
    IEnumerable<BitfieldRepository> repositories,
    IOptions<BitfieldMapperOptions> options
) : IHostedLifecycleService
{
    public async Task StartingAsync(CancellationToken cancellationToken)
    {
        if (options.Value.VerifyServer)
        {
            await store.VerifyServerAsync(cancellationToken).ConfigureAwait(false);
        }

        foreach (var repository in options.Value.EnsureLayouts ? repositories : [])
        {
            await repository.EnsureLayoutAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
