using BitfieldMapper;

namespace GameApi;

/// <summary>
/// Finishes the trades that a crash or a timeout left open: at start-up, and then every minute. It
/// does no harm to meet a trade that a request or another process is still running.
/// </summary>
internal sealed partial class TradeSweeper(TradeRepository trades, TradeDesk desk, ILogger<TradeSweeper> logger)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromMinutes(1));
        do
        {
            await SweepAsync(stoppingToken);
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private async Task SweepAsync(CancellationToken stoppingToken)
    {
        try
        {
            await foreach (var (id, trade) in trades.ScanAsync(stoppingToken))
            {
                await ResumeAsync(id, trade);
            }
        }
        catch (BitfieldException error)
        {
            LogSweepFailed(error);
        }
    }

    private async Task ResumeAsync(RecordId id, Trade trade)
    {
        try
        {
            await desk.FinishAsync(id, trade);
        }
        catch (Exception error) when (error is BitfieldException or InvalidOperationException)
        {
            // One stuck trade must not hold up the others.
            LogStillOpen(error, trade);
        }
    }

    [LoggerMessage(LogLevel.Warning, "The search for open trades failed. It runs again in a minute.")]
    private partial void LogSweepFailed(Exception error);

    [LoggerMessage(LogLevel.Error, "{Trade} is still open.")]
    private partial void LogStillOpen(Exception error, Trade trade);
}
