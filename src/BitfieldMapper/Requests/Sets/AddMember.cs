namespace BitfieldMapper;

/// <summary>Adds an integer to a set, and replies whether it was missing.</summary>
internal sealed record AddMember(StoreKey Key, long Member) : IRequest<bool>
{
    public string Name => "write";

    public bool RunIn(Keyspace keyspace) =>
        keyspace.Write(Key, () => keyspace.FindOrAdd<HashSet<long>>(Key).Add(Member));

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(Key, database => database.SetAddAsync(Key.Name, Member, RedisSender.Write), cancellationToken);
}
