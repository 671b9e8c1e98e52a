using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>One record's count in the store, and what this process last saw of it.</summary>
internal sealed class StoredPermits<TRecord>(RefillingField<TRecord> count, RecordId id, TimeSpan? timeout)
{
    private readonly RecordTable _table = count.Access.Table;
    private readonly RefillRate _refill = count.Layout.Refill!;

    // As in the store, zero is full.
    private long _fullAt;

    public string Record => _table.Layout.Name;

    public TimeProvider Clock => _table.Store.Time;

    public long Max => _refill.Max;

    /// <summary>What was last seen, and has refilled since.</summary>
    public long Estimate => _refill.CountAt(Volatile.Read(ref _fullAt), _table.Store.Now);

    /// <summary>How long until the estimate is above zero.</summary>
    public TimeSpan EstimatedWait =>
        TimeSpan.FromMilliseconds(_refill.WaitFor(1, Volatile.Read(ref _fullAt), _table.Store.Now));

    /// <summary>Null if the record can have the id.</summary>
    public string? FindProblemWithId()
    {
        try
        {
            _table.Placement.Check(id);
            return null;
        }
        catch (ArgumentException error)
        {
            return error.Message;
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<SpendResult> TrySpendAsync(int amount, CancellationToken cancellationToken)
    {
        using var deadline = StartDeadline();
        var seenBefore = Volatile.Read(ref _fullAt);
        var askedAt = _table.Store.Now;
        var spend = await AskAsync(amount, deadline, cancellationToken).ConfigureAwait(false);
        var now = _table.Store.Now;

        // A later request can overtake this one. By this one's time, the last permit of a burst is
        // then a few milliseconds short.
        if (!spend.Spent && spend.RetryAfter.TotalMilliseconds <= now - askedAt)
        {
            try
            {
                spend = await AskAsync(amount, deadline, cancellationToken).ConfigureAwait(false);
            }
            catch (BitfieldException error) when (RedisErrors.IsOutage(error))
            {
                // Redis has refused this request, so it must not pass as unchecked.
            }
        }

        var fullAt = spend.Spent
            ? _refill.LatestWith(spend.Left, now)
            : _refill.LatestWith(amount, now) + (long)spend.RetryAfter.TotalMilliseconds;
        Remember(fullAt, seenBefore);
        return spend;
    }

    /// <summary>Brings the estimate up to date, and writes nothing.</summary>
    public async ValueTask RefreshAsync(CancellationToken cancellationToken)
    {
        var seenBefore = Volatile.Read(ref _fullAt);
        using var deadline = StartDeadline();
        var reading = deadline is null
            ? count.GetAsync(id, cancellationToken)
            : InTimeAsync(token => count.GetAsync(id, token), deadline.Token, cancellationToken);
        var stored = await reading.ConfigureAwait(false);
        Remember(stored.Bits, seenBefore);
    }

    private void Remember(long fullAt, long seenBefore)
    {
        var expected = seenBefore;
        while (true)
        {
            // The replies of overlapping calls arrive in any order, so the emptier count stands.
            var found = Interlocked.CompareExchange(ref _fullAt, fullAt, expected);
            if (found == expected || found >= fullAt)
            {
                return;
            }

            expected = found;
        }
    }

    private CancellationTokenSource? StartDeadline() => timeout is { } limit ? new(limit, Clock) : null;

    private Task<SpendResult> AskAsync(
        int amount,
        CancellationTokenSource? deadline,
        CancellationToken cancellationToken
    ) =>
        deadline is null
            ? count.TrySpendAsync(id, amount, cancellationToken)
            : InTimeAsync(SpendOf(amount), deadline.Token, cancellationToken);

    // A lambda in AskAsync would cost every call a closure.
    private Func<CancellationToken, Task<SpendResult>> SpendOf(int amount) =>
        token => count.TrySpendAsync(id, amount, token);

    private async Task<T> InTimeAsync<T>(
        Func<CancellationToken, Task<T>> call,
        CancellationToken deadline,
        CancellationToken cancellationToken
    )
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline, cancellationToken);
        try
        {
            return await call(either.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException error)
        {
            // A caller that gave up is no outage.
            cancellationToken.ThrowIfCancellationRequested();
            throw new BitfieldConnectionException(
                $"Redis gave the rate limiter of {Record} no result within {timeout}, so the request may or may not have been charged.",
                error
            );
        }
    }
}
