using Microsoft.Extensions.Hosting;

namespace BitfieldMapper;

/// <summary>Does some work at start-up and then at intervals. A failure waits for the next turn.</summary>
internal abstract class PeriodicService(TimeSpan firstPeriod) : BackgroundService
{
    private PeriodicTimer? _timer;

    protected abstract TimeProvider Clock { get; }

    /// <summary>For use within a turn. Setting it starts the wait afresh.</summary>
    protected TimeSpan Period
    {
        get => _timer!.Period;
        set => _timer!.Period = value;
    }

    protected abstract Task RunOnceAsync(CancellationToken stoppingToken);

    /// <summary>For every failure but that of a shutdown.</summary>
    protected abstract void OnFailure(Exception error);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(firstPeriod, Clock);
        _timer = timer;
        do
        {
            try
            {
                await RunOnceAsync(stoppingToken).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                stoppingToken.ThrowIfCancellationRequested();
                OnFailure(error);
            }
        } while (await timer.WaitForNextTickAsync(stoppingToken).ConfigureAwait(false));
    }
}
