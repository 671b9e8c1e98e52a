namespace BitfieldMapper;

/// <summary>Reads a field of a hash from the primary; null where it is missing.</summary>
internal sealed record ReadHashField(StoreKey Key, byte[] Field) : IRequest<byte[]?>
{
    public string Name => "read";

    public byte[]? RunIn(Keyspace keyspace) => keyspace.Find<InMemoryHash>(Key)?.GetValueOrDefault(Field);

    public ValueTask<byte[]?> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            Field,
            static (database, name, field) => database.HashGetAsync(name, field, RedisSender.ReadPrimary),
            static (reply, _) => (byte[]?)reply,
            cancellationToken
        );
}
