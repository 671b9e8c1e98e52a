using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Keeps a follower running for as long as the host does.</summary>
internal sealed class FollowerRunner<TService>(
    HostedFollower follower,
    Func<TService, IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
    IServiceProvider provider
) : BackgroundService
    where TService : notnull
{
    private readonly BitfieldStore _store = follower.Store.In(provider);
    private readonly ILogger _logger = Log.In(provider);
    private readonly Backoff _backoff = new(follower.Store.ClockIn(provider), limit: TimeSpan.MaxValue)
    {
        FirstPause = TimeSpan.FromSeconds(1),
        LongestPause = TimeSpan.FromMinutes(1),
    };

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            try
            {
                await _store.FollowJournalAsync(follower.Name, DeliverAsync, stoppingToken).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                // Only the token tells a shutdown from a function's own timeout.
                stoppingToken.ThrowIfCancellationRequested();
                var name = UserText.Quote(follower.Name);
                _logger.FollowerFailed(error, name, follower.Store.Name, _backoff.NextPause);
            }

            await _backoff.PauseAsync(stoppingToken).ConfigureAwait(false);
        }
    }

    private async Task DeliverAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken cancellationToken)
    {
        var scope = provider.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            var service = scope.ServiceProvider.GetRequiredService<TService>();
            await handle(service, changes, cancellationToken).ConfigureAwait(false);
        }

        _backoff.Reset();
    }
}
