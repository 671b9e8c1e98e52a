namespace BitfieldMapper;

/// <summary>Hands a request to the coalescer where that takes it, and else sends it at once.</summary>
/// <param name="redis">Sends requests, after those that its coalescer holds for their keys.</param>
/// <param name="primary">For a backend that reads from replicas, the one that does not.</param>
internal sealed class RedisBackend(RedisSender redis, RedisBackend? primary = null) : StoreBackend
{
    private static readonly StoreKey EveryKey = new("*");

    public override StoreBackend Primary => primary ?? this;

    public Coalescer? Coalescer => redis.Coalescer;

    public override IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        int keysPerStep,
        CancellationToken cancellationToken
    ) => new KeyScan(redis, texts, keysPerStep).RunAsync(cancellationToken);

    public override async Task<FailoverWatch> WatchForFailoverAsync(CancellationToken cancellationToken)
    {
        var watches = await redis
            .SendAsync(EveryKey, _ => ServerWatch.StartOnPrimariesAsync(redis.Deployment), cancellationToken)
            .ConfigureAwait(false);
        return new(() => redis.SendAsync(EveryKey, _ => ServerWatch.AreAllSameAsync(watches), cancellationToken));
    }

    protected override ValueTask<TReply> AnswerAsync<TRequest, TReply>(
        TRequest request,
        CancellationToken cancellationToken
    )
    {
        // Gathered calls go to the primary, so a read that is meant for a replica stays out.
        if (
            Coalescer is { } coalescer
            && request.ToCall(coalescer, cancellationToken) is { } call
            && (primary is null || call.Writes)
        )
        {
            return coalescer.SubmitAsync(call);
        }

        return request.SendAsync(redis, cancellationToken);
    }
}
