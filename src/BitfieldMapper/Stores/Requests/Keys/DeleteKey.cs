namespace BitfieldMapper;

/// <summary>Deletes a key, and replies whether it existed.</summary>
/// <param name="Key">The key.</param>
/// <param name="OnlyString">Refuses a key of another type, which is someone else's data.</param>
internal sealed record DeleteKey(StoreKey Key, bool OnlyString) : IRequest<bool>
{
    public string Name => "delete";

    public bool RunIn(Keyspace keyspace) =>
        keyspace.Write(Key, () => keyspace.Contains(Key, OnlyString) && keyspace.Remove(Key));

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (!OnlyString)
        {
            return await redis
                .SendAsync(
                    Key,
                    database => database.KeyDeleteAsync(Key.Name, RedisSender.Write),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }

        // GETDEL refuses a key of another type, where DEL would not.
        var value = await redis
            .SendAsync(
                Key,
                database => database.StringGetDeleteAsync(Key.Name, RedisSender.Write),
                cancellationToken
            )
            .ConfigureAwait(false);
        return !value.IsNull;
    }
}
