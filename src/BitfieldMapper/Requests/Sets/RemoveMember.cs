namespace BitfieldMapper;

/// <summary>Removes an integer from a set. The key goes with its last member.</summary>
internal sealed record RemoveMember(StoreKey Key, long Member) : IRequest<bool>
{
    public string Name => "delete";

    public bool RunIn(Keyspace keyspace) => keyspace.Write(Key, () =>
        {
            var members = keyspace.Find<HashSet<long>>(Key) ?? [];
            var wasThere = members.Remove(Member);
            if (members.Count == 0)
            {
                keyspace.Remove(Key);
            }

            return wasThere;
        });

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            database => database.SetRemoveAsync(Key.Name, Member, RedisSender.Write),
            cancellationToken
        );
}
