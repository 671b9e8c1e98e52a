using System.Threading.RateLimiting;

namespace BitfieldMapper;

/// <summary>Gives a stored count the contract of a <see cref="RateLimiter"/>.</summary>
internal sealed class CountLimiter<TRecord> : RateLimiter
{
    // Another process may restore the count meanwhile, and a timer cannot wait for years.
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    private readonly StoredPermits<TRecord> _permits;
    private readonly Func<BitfieldException, bool>? _passOnOutage;
    private readonly CountLease? _badId;
    private readonly CancellationTokenSource _disposal = new();

    private long _lastUsed;
    private int _running;
    private long _granted;
    private long _refused;

    public CountLimiter(StoredPermits<TRecord> permits, Func<BitfieldException, bool>? passOnOutage)
    {
        _permits = permits;
        _passOnOutage = passOnOutage;
        MarkUsed();

        // An id often comes from a client, and a partitioned limiter never drops a partition whose
        // factory has thrown.
        if (permits.FindProblemWithId() is { } problem)
        {
            _badId = CountLease.Refused(problem);
        }
    }

    /// <summary>The count is in the store, so this limiter can be dropped even while the count is not full.</summary>
    public override TimeSpan? IdleDuration =>
        Volatile.Read(ref _running) > 0 ? null : _permits.Clock.GetElapsedTime(Volatile.Read(ref _lastUsed));

    private bool IsDisposed => _disposal.IsCancellationRequested;

    public override RateLimiterStatistics GetStatistics()
    {
        ObjectDisposedException.ThrowIf(IsDisposed, typeof(RateLimiter));
        return new()
        {
            CurrentAvailablePermits = _badId is null ? _permits.Estimate : 0,
            TotalSuccessfulLeases = Volatile.Read(ref _granted),
            TotalFailedLeases = Volatile.Read(ref _refused),
        };
    }

    /// <summary>
    /// The middleware calls this first, and <see cref="AcquireAsyncCore"/> if any of a request's
    /// limiters says no. Charging here would block a thread, and could charge the request twice.
    /// </summary>
    protected override RateLimitLease AttemptAcquireCore(int permitCount)
    {
        Check(permitCount);
        MarkUsed();
        if (permitCount > 0)
        {
            // Not counted as a failure, or every request would be one.
            return CountLease.NotAsked;
        }

        return Counted(_badId ?? Guess());
    }

    protected override ValueTask<RateLimitLease> AcquireAsyncCore(int permitCount, CancellationToken cancellationToken)
    {
        Check(permitCount);
        if (_badId is null)
        {
            return AskStoreAsync(permitCount, cancellationToken);
        }

        MarkUsed();
        return new(Counted(_badId));
    }

    protected override void Dispose(bool disposing)
    {
        // DisposeAsync comes here too, with false. A source without a timer needs no disposing.
        _disposal.Cancel();
        base.Dispose(disposing);
    }

    private async ValueTask<RateLimitLease> AskStoreAsync(int permitCount, CancellationToken cancellationToken)
    {
        Interlocked.Increment(ref _running);
        try
        {
            if (permitCount == 0)
            {
                return Counted(await WaitForPermitAsync(cancellationToken).ConfigureAwait(false));
            }

            var spend = await _permits.TrySpendAsync(permitCount, cancellationToken).ConfigureAwait(false);
            return Counted(spend.Spent ? CountLease.Granted(spend.Left) : CountLease.Refused(spend.RetryAfter));
        }
        catch (BitfieldException error) when (RedisErrors.IsOutage(error))
        {
            StoreMetrics.CountLimiterOutage(_permits.Record);
            if (_passOnOutage is null || !_passOnOutage(error))
            {
                throw;
            }

            return Counted(CountLease.Unchecked);
        }
        finally
        {
            MarkUsed();
            Interlocked.Decrement(ref _running);
        }
    }

    private async Task<CountLease> WaitForPermitAsync(CancellationToken cancellationToken)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(_disposal.Token, cancellationToken);
        while (!IsDisposed)
        {
            await _permits.RefreshAsync(cancellationToken).ConfigureAwait(false);
            var wait = _permits.EstimatedWait;
            if (wait == TimeSpan.Zero)
            {
                return CountLease.Granted(_permits.Estimate);
            }

            var pause = wait < LongestPause ? wait : LongestPause;
            await Task.Delay(pause, _permits.Clock, stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellationToken.ThrowIfCancellationRequested();
        }

        return CountLease.Disposed;
    }

    private CountLease Guess()
    {
        var wait = _permits.EstimatedWait;
        return wait == TimeSpan.Zero ? CountLease.Granted(_permits.Estimate) : CountLease.Refused(wait);
    }

    private void Check(int permitCount)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(permitCount, _permits.Max);
        ObjectDisposedException.ThrowIf(IsDisposed, typeof(RateLimiter));
    }

    private void MarkUsed() => Volatile.Write(ref _lastUsed, _permits.Clock.GetTimestamp());

    private CountLease Counted(CountLease lease)
    {
        if (lease.IsAcquired)
        {
            Interlocked.Increment(ref _granted);
        }
        else
        {
            Interlocked.Increment(ref _refused);
        }

        return lease;
    }
}
