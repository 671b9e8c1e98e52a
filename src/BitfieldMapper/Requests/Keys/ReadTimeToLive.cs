namespace BitfieldMapper;

/// <summary>Reads the time until a key expires; null if it is missing or has no expiry.</summary>
internal sealed record ReadTimeToLive(StoreKey Key) : IRequest<TimeSpan?>
{
    public string Name => "read";

    public TimeSpan? RunIn(Keyspace keyspace) => keyspace.TimeToLive(Key);

    public ValueTask<TimeSpan?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(Key, database => database.KeyTimeToLiveAsync(Key.Name, redis.ReadFlags), cancellationToken);
}
