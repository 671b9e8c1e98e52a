namespace BitfieldMapper;

/// <summary>A server's <c>maxmemory-policy</c>, and how many keys it has evicted since it started.</summary>
internal sealed record Eviction(string Policy, long EvictedKeys);

/// <summary>Asks the server that holds a key how it evicts. It replies null if that does not say.</summary>
internal sealed record ReadEviction(StoreKey Key) : IRequest<Eviction?>
{
    public string Name => "read";

    public Eviction? RunIn(Keyspace keyspace) => null;

    public async ValueTask<Eviction?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis.EvaluateAsync(Key, Script.Eviction, cancellationToken).ConfigureAwait(false);
        return reply.IsNull ? null : new((string)reply[0]!, (long)reply[1]);
    }
}
