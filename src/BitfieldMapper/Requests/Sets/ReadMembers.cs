namespace BitfieldMapper;

/// <summary>Reads a set of integers.</summary>
internal sealed record ReadMembers(StoreKey Key) : IRequest<long[]>
{
    public string Name => "read";

    public long[] RunIn(Keyspace keyspace) => keyspace.Find<HashSet<long>>(Key)?.ToArray() ?? [];

    public async ValueTask<long[]> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var members = await redis
            .SendAsync(Key, database => database.SetMembersAsync(Key.Name, redis.ReadFlags), cancellationToken)
            .ConfigureAwait(false);
        return Array.ConvertAll(members, member =>
            member.TryParse(out long number) ? number : throw new BitfieldKeyTypeException(Key)
        );
    }
}
