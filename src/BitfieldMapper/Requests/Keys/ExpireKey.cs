using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Sets or removes a key's expiry, and replies whether the key exists.</summary>
/// <param name="Key">The key.</param>
/// <param name="Expiry">Its new expiry.</param>
/// <param name="OnlyString">Refuses a key of another type, which is someone else's data.</param>
internal sealed record ExpireKey(StoreKey Key, Expiry Expiry, bool OnlyString) : IRequest<bool>
{
    public string Name => "expire";

    public bool RunIn(Keyspace keyspace) =>
        keyspace.Write(Key, () => keyspace.Contains(Key, OnlyString) && keyspace.Expire(Key, Expiry));

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (OnlyString)
        {
            // GETEX refuses a key of another type, where PEXPIRE would not.
            var value = await redis
                .SendAsync(
                    Key,
                    database => database.StringGetSetExpiryAsync(Key.Name, Expiry.Duration, RedisSender.Write),
                    cancellationToken
                )
                .ConfigureAwait(false);
            return !value.IsNull;
        }

        var changed = await redis.SendAsync(Key, Expire, cancellationToken).ConfigureAwait(false);
        if (changed || Expiry != Expiry.Never)
        {
            return changed;
        }

        // PERSIST also answers 0 for a key that exists and has no expiry.
        return await redis
            .SendAsync(Key, database => database.KeyExistsAsync(Key.Name, RedisSender.ReadPrimary), cancellationToken)
            .ConfigureAwait(false);
    }

    private Task<bool> Expire(IDatabaseAsync database) =>
        Expiry.Kind == ExpiryKind.At
            ? database.KeyExpireAsync(
                Key.Name,
                DateTime.UnixEpoch.AddTicks(Expiry.Milliseconds * TimeSpan.TicksPerMillisecond),
                RedisSender.Write
            )
            : database.KeyExpireAsync(Key.Name, Expiry.Duration, RedisSender.Write);
}
