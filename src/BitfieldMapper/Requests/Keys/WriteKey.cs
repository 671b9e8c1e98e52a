namespace BitfieldMapper;

/// <summary>Replaces a key of any type, and clears its expiry. The reply is always true.</summary>
internal sealed record WriteKey(StoreKey Key, byte[] Bytes) : IRequest<bool>
{
    public string Name => "write";

    public bool RunIn(Keyspace keyspace) => keyspace.Write(Key, () =>
        {
            keyspace.Put(Key, new BitString(Bytes), Expiry.Never);
            return true;
        });

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            database => database.StringSetAsync(Key.Name, Bytes, flags: RedisSender.Write),
            cancellationToken
        );
}
