using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

internal delegate Task<FieldRanking<TValue>> RankAsync<TValue>(CancellationToken cancellationToken);

internal sealed class RankingRefresher<TValue>(
    string name,
    TimeSpan every,
    RankAsync<TValue> rank,
    LiveRanking<TValue> live,
    ILogger logger
) : PeriodicService(every)
{
    protected override TimeProvider Clock => live.Clock;

    protected override async Task RunOnceAsync(CancellationToken stoppingToken)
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
            throw;
        }
    }

    protected override void OnFailure(Exception error)
    {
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
