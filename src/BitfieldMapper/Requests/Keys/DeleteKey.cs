namespace BitfieldMapper;

/// <summary>Deletes a key of any type, and replies whether it existed.</summary>
internal sealed record DeleteKey(StoreKey Key) : IRequest<bool>
{
    public string Name => "delete";

    public bool RunIn(Keyspace keyspace) => keyspace.Write(Key, () => keyspace.Remove(Key));

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(Key, database => database.KeyDeleteAsync(Key.Name, RedisSender.Write), cancellationToken);
}
