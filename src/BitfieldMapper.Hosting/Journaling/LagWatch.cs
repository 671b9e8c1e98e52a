using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Keeps a store's reading in <see cref="JournalLags"/> fresh.</summary>
internal sealed class LagWatch(HostedStore hosted, IServiceProvider provider) : PeriodicService(IntervalForOneStream)
{
    private static readonly TimeSpan IntervalForOneStream = TimeSpan.FromSeconds(30);

    // Every process of an application reads, and on a cluster each reading asks every slot.
    private static readonly TimeSpan IntervalForManyStreams = TimeSpan.FromMinutes(3);

    private readonly JournalLags _lags = provider.GetRequiredService<JournalLags>();
    private readonly ILogger _logger = Log.In(provider);

    protected override TimeProvider Clock => hosted.ClockIn(provider);

    // Every host makes a watch before it starts, which is too early to connect.
    private BitfieldStore Store => hosted.In(provider);

    // A host without a journal may be on a server, or under an ACL, that has no streams.
    public override Task StartAsync(CancellationToken cancellationToken) =>
        UsesJournal() ? base.StartAsync(cancellationToken) : Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            await base.ExecuteAsync(stoppingToken).ConfigureAwait(false);
        }
        finally
        {
            _lags.Set(hosted, LagReading.None);
        }
    }

    protected override async Task RunOnceAsync(CancellationToken stoppingToken)
    {
        var upkeep = new JournalUpkeep(Store, stoppingToken);
        var streams = await upkeep.ListStreamsAsync().ConfigureAwait(false);
        Period = streams.Length > 1 ? IntervalForManyStreams : IntervalForOneStream;
        var followers = await upkeep.ListFollowersAsync(streams).ConfigureAwait(false);
        _lags.Set(hosted, new(followers));
    }

    protected override void OnFailure(Exception error)
    {
        _logger.LagsUnknown(error, hosted.Name);
        _lags.Set(hosted, new([], error));
    }

    private bool UsesJournal() =>
        provider.GetServices<HostedFollower>().Any(follower => follower.Store == hosted)
        || provider.GetServices<HostedTrim>().Any(trim => trim.Store == hosted)
        || hosted.LayoutsIn(provider).Any(stored => stored.Store == Store && stored.Layout.IsJournaled);
}
