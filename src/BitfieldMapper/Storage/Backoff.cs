namespace BitfieldMapper;

/// <summary>Pauses between attempts, each twice as long as the last, until a time is up.</summary>
/// <param name="timers">Times the pauses and the limit.</param>
/// <param name="limit">How long to go on, from the first pause.</param>
internal sealed class Backoff(TimeProvider timers, TimeSpan limit)
{
    private long? _startedAt;
    private TimeSpan? _nextPause;

    public TimeSpan FirstPause { get; init; } = TimeSpan.FromMilliseconds(5);

    public TimeSpan LongestPause { get; init; } = TimeSpan.FromMilliseconds(200);

    public TimeSpan NextPause => _nextPause ?? FirstPause;

    public bool HasTimeLeft => Waited < limit;

    private TimeSpan Waited => _startedAt is { } start ? timers.GetElapsedTime(start) : TimeSpan.Zero;

    /// <summary>Whether a server that failed in this way may answer after a restart or a failover.</summary>
    public static bool IsTransient(Exception error) =>
        error is BitfieldConnectionException or BitfieldServerException { IsTransient: true };

    /// <summary>Repeats a call that is safe to repeat while its server restarts or fails over.</summary>
    public ValueTask<T> RetryAsync<T>(Func<ValueTask<T>> call, CancellationToken cancellationToken) =>
        RetryAsync(call, IsTransient, cancellationToken);

    public async ValueTask<T> RetryAsync<T>(
        Func<ValueTask<T>> call,
        Func<Exception, bool> shouldRetry,
        CancellationToken cancellationToken
    )
    {
        while (true)
        {
            try
            {
                return await call().ConfigureAwait(false);
            }
            catch (Exception error) when (shouldRetry(error) && HasTimeLeft)
            {
                await PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
    }

    public Task PauseAsync(CancellationToken cancellationToken)
    {
        _startedAt ??= timers.GetTimestamp();
        var pause = NextPause;
        _nextPause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
        return Task.Delay(pause, timers, cancellationToken);
    }

    /// <summary>After a success, makes the next pause the shortest again.</summary>
    public void Reset() => _nextPause = null;
}
