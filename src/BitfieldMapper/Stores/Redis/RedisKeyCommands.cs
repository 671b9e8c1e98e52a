using StackExchange.Redis;

namespace BitfieldMapper;

internal sealed class RedisKeyCommands(RedisSender sender, CommandFlags readFlags) : IKeyCommands
{
    public async ValueTask WriteAsync(
        StoreKey key,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        await sender
            .SendAsync(
                key,
                database => database.StringSetAsync(key.Name, bytes, flags: RedisSender.Write),
                cancellationToken
            )
            .ConfigureAwait(false);

    public ValueTask<bool> DeleteAsync(
        StoreKey key,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        onlyString
            ? FindAsync(
                key,
                database => database.StringGetDeleteAsync(key.Name, RedisSender.Write),
                cancellationToken
            )
            : sender.SendAsync(
                key,
                database => database.KeyDeleteAsync(key.Name, RedisSender.Write),
                cancellationToken
            );

    public async ValueTask<bool> ExpireAsync(
        StoreKey key,
        Expiry expiry,
        bool onlyString,
        CancellationToken cancellationToken
    )
    {
        if (onlyString)
        {
            return await FindAsync(
                    key,
                    database =>
                        database.StringGetSetExpiryAsync(
                            key.Name,
                            expiry.Duration,
                            RedisSender.Write
                        ),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }

        var changed = await sender
            .SendAsync(key, database => SendExpire(database, key, expiry), cancellationToken)
            .ConfigureAwait(false);
        if (changed || expiry != Expiry.Never)
        {
            return changed;
        }

        // PERSIST also answers 0 for a key that exists and has no expiry.
        return await sender
            .SendAsync(
                key,
                database => database.KeyExistsAsync(key.Name, RedisSender.ReadPrimary),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    public ValueTask<long> LengthAsync(StoreKey key, CancellationToken cancellationToken) =>
        sender.SendAsync(
            key,
            database => database.StringLengthAsync(key.Name, readFlags),
            cancellationToken
        );

    public ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database => database.KeyTimeToLiveAsync(key.Name, readFlags),
            cancellationToken
        );

    public async ValueTask<Expiry?> ExpiryOfAsync(StoreKey key, CancellationToken cancellationToken)
    {
        return (long)await AskExpireTimeAsync(key, cancellationToken).ConfigureAwait(false) switch
        {
            -2 => null,
            -1 => Expiry.Never,
            var moment => Expiry.At(moment),
        };
    }

    public IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        CancellationToken cancellationToken
    ) => new KeyScan(sender, texts).RunAsync(cancellationToken);

    public async Task<Func<ValueTask<bool>>> WatchServersAsync(CancellationToken cancellationToken)
    {
        var everyKey = new StoreKey("*");
        var watches = await sender
            .SendAsync(
                everyKey,
                _ => ServerWatch.StartOnPrimariesAsync(sender.Deployment),
                cancellationToken
            )
            .ConfigureAwait(false);
        return () =>
            sender.SendAsync(
                everyKey,
                _ => ServerWatch.AreAllSameAsync(watches),
                cancellationToken
            );
    }

    private static Task<bool> SendExpire(IDatabaseAsync database, StoreKey key, Expiry expiry) =>
        expiry.Kind == ExpiryKind.At
            ? database.KeyExpireAsync(
                key.Name,
                DateTime.UnixEpoch.AddTicks(expiry.Milliseconds * TimeSpan.TicksPerMillisecond),
                RedisSender.Write
            )
            : database.KeyExpireAsync(key.Name, expiry.Duration, RedisSender.Write);

    // The client's own method gives null for a missing key and for a permanent one.
    private ValueTask<RedisResult> AskExpireTimeAsync(
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        if (sender.Deployment.Kind == DeploymentKind.Proxy)
        {
            var call = new ScriptCall(Script.ExpireTime, [key.Name], [], RedisSender.ReadPrimary);
            return sender.EvaluateAsync(key, call, cancellationToken);
        }

        return sender.SendAsync(
            key,
            database =>
                database.ExecuteAsync("PEXPIRETIME", [(RedisKey)key.Name], RedisSender.ReadPrimary),
            cancellationToken
        );
    }

    // The forms of GET refuse a key of another type, where DEL and PEXPIRE would not.
    private async ValueTask<bool> FindAsync(
        StoreKey key,
        Func<IDatabaseAsync, Task<RedisValue>> get,
        CancellationToken cancellationToken
    )
    {
        var value = await sender.SendAsync(key, get, cancellationToken).ConfigureAwait(false);
        return !value.IsNull;
    }
}
