namespace BitfieldMapper;

/// <summary>Reads how many bytes a string has; zero for a missing key.</summary>
internal sealed record ReadLength(StoreKey Key) : IRequest<long>
{
    public string Name => "read";

    public long RunIn(Keyspace keyspace) => keyspace.Find<BitString>(Key)?.Length ?? 0;

    public ValueTask<long> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(Key, database => database.StringLengthAsync(Key.Name, redis.ReadFlags), cancellationToken);
}
