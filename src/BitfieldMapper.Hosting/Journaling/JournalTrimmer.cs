using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Trims a store's journal at start-up, and then at intervals.</summary>
internal sealed class JournalTrimmer(HostedStore hosted, TimeSpan olderThan, TimeSpan every, IServiceProvider provider)
    : PeriodicService(every)
{
    private static readonly TimeSpan PauseForFollowers = TimeSpan.FromMilliseconds(500);

    private readonly BitfieldStore _store = hosted.In(provider);
    private readonly ILogger _logger = Log.In(provider);
    private readonly string[] _followers =
    [
        .. provider
            .GetServices<HostedFollower>()
            .Where(follower => follower.Store == hosted)
            .Select(follower => follower.Name),
    ];

    protected override TimeProvider Clock { get; } = hosted.ClockIn(provider);

    protected override async Task RunOnceAsync(CancellationToken stoppingToken)
    {
        // A new follower starts beside the first trim, which would not know to wait for it.
        while (!await AreFollowersKnownAsync(stoppingToken).ConfigureAwait(false))
        {
            await Task.Delay(PauseForFollowers, _store.Timers, stoppingToken).ConfigureAwait(false);
        }

        var removed = await _store.TrimJournalAsync(olderThan, stoppingToken).ConfigureAwait(false);
        _logger.JournalTrimmed(removed, hosted.Name);
    }

    protected override void OnFailure(Exception error) => _logger.TrimFailed(error, hosted.Name, Period);

    private async Task<bool> AreFollowersKnownAsync(CancellationToken stoppingToken)
    {
        // A full listing would visit every stream of a cluster.
        var upkeep = new JournalUpkeep(_store, stoppingToken);
        var known = await upkeep.ReadLeasesAsync().ConfigureAwait(false);
        return _followers.All(known.ContainsKey);
    }
}
