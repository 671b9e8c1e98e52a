namespace BitfieldMapper;

internal sealed class RedisHashCommands(RedisSender sender) : IHashCommands
{
    public ValueTask<byte[]?> GetAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            field,
            static (database, name, wanted) =>
                database.HashGetAsync(name, wanted, RedisSender.ReadPrimary),
            static (reply, _) => (byte[]?)reply,
            cancellationToken
        );

    public ValueTask<bool> TryAddAsync(
        StoreKey key,
        byte[] field,
        byte[] value,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database =>
                database.HashSetAsync(
                    key.Name,
                    field,
                    value,
                    StackExchange.Redis.When.NotExists,
                    RedisSender.Write
                ),
            cancellationToken
        );

    public ValueTask<bool> RemoveAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database => database.HashDeleteAsync(key.Name, field, RedisSender.Write),
            cancellationToken
        );
}
