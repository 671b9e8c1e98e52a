namespace BitfieldMapper;

/// <summary>Reads a journal's followers, and for each whether its lease is held.</summary>
internal sealed record ReadLeases(StoreKey Key) : IRequest<Dictionary<string, bool>>
{
    public string Name => "journal";

    public Dictionary<string, bool> RunIn(Keyspace keyspace)
    {
        var leases = keyspace.Find<InMemoryLeases>(Key) ?? [];
        return leases.ToDictionary(
            pair => pair.Key,
            pair => pair.Value.EndsAt - keyspace.Now is > 0 and <= HoldLease.LifeInMilliseconds
        );
    }

    public async ValueTask<Dictionary<string, bool>> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.ListLeases, ["list", HoldLease.LifeInMilliseconds], cancellationToken)
            .ConfigureAwait(false);
        var isHeld = new Dictionary<string, bool>();
        for (var i = 0; i < reply.Length; i += 2)
        {
            isHeld[(string)reply[i]!] = (bool)reply[i + 1];
        }

        return isHeld;
    }
}
