namespace BitfieldMapper;

/// <summary>What a server holds.</summary>
/// <param name="ReplicationId">A restart or a failover changes it.</param>
/// <param name="Keys">How many there are in all its databases.</param>
internal sealed record Dataset(string ReplicationId, long Keys);

/// <summary>Asks the server that holds a key. It replies null if that does not say.</summary>
internal sealed record ReadDataset(StoreKey Key) : IRequest<Dataset?>
{
    public string Name => "read";

    public Dataset? RunIn(Keyspace keyspace) => null;

    public async ValueTask<Dataset?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis.EvaluateAsync(Key, Script.Dataset, cancellationToken).ConfigureAwait(false);
        return reply.IsNull ? null : new((string)reply[0]!, (long)reply[1]);
    }
}
