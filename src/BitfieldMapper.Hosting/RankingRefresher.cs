using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

internal delegate Task<FieldRanking<TValue>> RankAsync<TValue>(CancellationToken cancellationToken);

internal sealed class RankingRefresher<TValue>(
    string name,
    TimeSpan every,
    RankAsync<TValue> rank,
    LiveRanking<TValue> live,
    ILogger logger
) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(every, live.Clock);
        do
        {
            await RefreshAsync(stoppingToken).ConfigureAwait(false);
        } while (await timer.WaitForNextTickAsync(stoppingToken).ConfigureAwait(false));
    }

    private async Task RefreshAsync(CancellationToken stoppingToken)
    {
        try
        {
            var ranking = await rank(stoppingToken).ConfigureAwait(false);
            live.Succeed(ranking);
            logger.RankingRefreshed(name, ranking.Count);
        }
        catch (Exception error)
        {
            // Even at shutdown, so that nobody is left waiting for a first ranking.
            live.Fail(error);
            stoppingToken.ThrowIfCancellationRequested();
            if (live.Age is { } age)
            {
                logger.RankingKept(error, name, age);
            }
            else
            {
                logger.RankingMissing(error, name);
            }
        }
    }
}
