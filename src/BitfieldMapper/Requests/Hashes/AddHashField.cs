using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Sets a missing field of a hash, and replies whether it was missing.</summary>
internal sealed record AddHashField(StoreKey Key, byte[] Field, byte[] Value) : IRequest<bool>
{
    public string Name => "write";

    public bool RunIn(Keyspace keyspace) =>
        keyspace.Write(Key, () => keyspace.FindOrAdd<InMemoryHash>(Key).TryAdd(Field, Value));

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            database => database.HashSetAsync(Key.Name, Field, Value, When.NotExists, RedisSender.Write),
            cancellationToken
        );
}
