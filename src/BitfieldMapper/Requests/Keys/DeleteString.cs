namespace BitfieldMapper;

/// <summary>
/// Deletes a string, and replies with the value that it had, or null. It refuses a key of another
/// type, which is someone else's data.
/// </summary>
internal sealed record DeleteString(StoreKey Key) : IRequest<byte[]?>
{
    public string Name => "delete";

    public byte[]? RunIn(Keyspace keyspace) => keyspace.Write(Key, () =>
        {
            var value = keyspace.Find<BitString>(Key)?.ToArray();
            keyspace.Remove(Key);
            return value;
        });

    public async ValueTask<byte[]?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        await redis
            .SendAsync(Key, database => database.StringGetDeleteAsync(Key.Name, RedisSender.Write), cancellationToken)
            .ConfigureAwait(false);
}
