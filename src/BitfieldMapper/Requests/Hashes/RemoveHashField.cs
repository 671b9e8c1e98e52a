namespace BitfieldMapper;

/// <summary>Removes a field of a hash. The key goes with its last field.</summary>
internal sealed record RemoveHashField(StoreKey Key, byte[] Field) : IRequest<bool>
{
    public string Name => "delete";

    public bool RunIn(Keyspace keyspace) => keyspace.Write(Key, () =>
        {
            var hash = keyspace.Find<InMemoryHash>(Key) ?? [];
            var wasThere = hash.Remove(Field);
            if (hash.Count == 0)
            {
                keyspace.Remove(Key);
            }

            return wasThere;
        });

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            database => database.HashDeleteAsync(Key.Name, Field, RedisSender.Write),
            cancellationToken
        );
}
