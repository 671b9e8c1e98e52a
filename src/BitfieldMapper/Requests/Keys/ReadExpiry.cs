using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads the exact moment of a key's expiry, or Never; null for a missing key.</summary>
internal sealed record ReadExpiry(StoreKey Key) : IRequest<Expiry?>
{
    public string Name => "read";

    public Expiry? RunIn(Keyspace keyspace) => keyspace.ExpiryOf(Key);

    public async ValueTask<Expiry?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        // The client's own method gives null for a missing key and for a permanent one.
        var reply = redis.Abilities.HasExpireTime
            ? redis.SendAsync(
                Key,
                database => database.ExecuteAsync("PEXPIRETIME", [(RedisKey)Key.Name], RedisSender.ReadPrimary),
                cancellationToken
            )
            : redis.EvaluateAsync(Key, Script.ExpireTime, cancellationToken);
        return (long)await reply.ConfigureAwait(false) switch
        {
            -2 => null,
            -1 => Expiry.Never,
            var moment => Expiry.At(moment),
        };
    }
}
