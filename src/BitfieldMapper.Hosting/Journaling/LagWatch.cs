using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Keeps a store's reading in <see cref="JournalLags"/> fresh.</summary>
internal sealed class LagWatch(HostedStore hosted, IServiceProvider provider) : BackgroundService
{
    private static readonly TimeSpan Every = TimeSpan.FromSeconds(30);

    private readonly JournalLags _lags = provider.GetRequiredService<JournalLags>();
    private readonly ILogger _logger = Log.In(provider);

    // Every host makes a watch before it starts, which is too early to connect.
    private BitfieldStore Store => hosted.In(provider);

    // A host without a journal may be on a server, or under an ACL, that has no streams.
    public override Task StartAsync(CancellationToken cancellationToken) =>
        UsesJournal() ? base.StartAsync(cancellationToken) : Task.CompletedTask;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Every, hosted.ClockIn(provider));
        try
        {
            do
            {
                _lags.Set(hosted, await ReadAsync(stoppingToken).ConfigureAwait(false));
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
        || hosted
            .LayoutsIn(provider)
            .Any(stored => stored.Store == Store && stored.Layout.IsJournaled);

    private async Task<LagReading> ReadAsync(CancellationToken stoppingToken)
    {
        try
        {
            return new(await Store.ListJournalFollowersAsync(stoppingToken).ConfigureAwait(false));
        }
        catch (Exception error)
        {
            stoppingToken.ThrowIfCancellationRequested();
            _logger.LagsUnknown(error, hosted.Name);
            return new([], error);
        }
    }
}
