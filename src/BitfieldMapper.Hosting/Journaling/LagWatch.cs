using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Keeps a store's reading in <see cref="JournalLags"/> fresh.</summary>
internal sealed class LagWatch(HostedStore hosted, IServiceProvider provider) : BackgroundService
{
    private static readonly TimeSpan IntervalForOneStream = TimeSpan.FromSeconds(30);

    // Every process of an application reads, and on a cluster each reading asks every slot.
    private static readonly TimeSpan IntervalForManyStreams = TimeSpan.FromMinutes(3);

    private readonly JournalLags _lags = provider.GetRequiredService<JournalLags>();
    private readonly ILogger _logger = Log.In(provider);

    // Every host makes a watch before it starts, which is too early to connect.
    private BitfieldStore Store => hosted.In(provider);

    // A host without a journal may be on a server, or under an ACL, that has no streams.
    public override Task StartAsync(CancellationToken cancellationToken) =>
        UsesJournal() ? base.StartAsync(cancellationToken) : Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(IntervalForOneStream, hosted.ClockIn(provider));
        try
        {
            do
            {
                var reading = await ReadAsync(stoppingToken).ConfigureAwait(false);
                timer.Period = reading.TookManyStreams ? IntervalForManyStreams : IntervalForOneStream;
                _lags.Set(hosted, reading);
            } while (await timer.WaitForNextTickAsync(stoppingToken).ConfigureAwait(false));
        }
        finally
        {
            _lags.Set(hosted, LagReading.None);
        }
    }

    private bool UsesJournal() =>
        provider.GetServices<HostedFollower>().Any(follower => follower.Store == hosted)
        || provider.GetServices<HostedTrim>().Any(trim => trim.Store == hosted)
        || hosted.LayoutsIn(provider).Any(stored => stored.Store == Store && stored.Layout.IsJournaled);

    private async Task<LagReading> ReadAsync(CancellationToken stoppingToken)
    {
        try
        {
            var upkeep = new JournalUpkeep(Store, stoppingToken);
            var streams = await upkeep.ListStreamsAsync().ConfigureAwait(false);
            var followers = await upkeep.ListFollowersAsync(streams).ConfigureAwait(false);
            return new(followers) { TookManyStreams = streams.Length > 1 };
        }
        catch (Exception error)
        {
            stoppingToken.ThrowIfCancellationRequested();
            _logger.LagsUnknown(error, hosted.Name);
            return new([], error);
        }
    }
}
