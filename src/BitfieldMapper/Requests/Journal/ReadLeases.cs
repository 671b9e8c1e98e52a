namespace BitfieldMapper;

/// <summary>A journal's followers at one moment.</summary>
/// <param name="IsHeld">For each follower, whether its lease is held.</param>
/// <param name="ReadAt">The Unix millisecond, by the server's clock.</param>
internal sealed record Leases(Dictionary<string, bool> IsHeld, long ReadAt);

/// <summary>Reads a journal's followers.</summary>
internal sealed record ReadLeases(StoreKey Key) : IRequest<Leases>
{
    public string Name => "journal";

    public Leases RunIn(Keyspace keyspace)
    {
        var leases = keyspace.Find<InMemoryLeases>(Key) ?? [];
        return new(leases.ToDictionary(pair => pair.Key, pair => pair.Value.EndsAt > keyspace.Now), keyspace.Now);
    }

    public async ValueTask<Leases> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis.EvaluateAsync(Key, Script.Lease, ["list"], cancellationToken).ConfigureAwait(false);
        var last = reply.Length - 1;
        var isHeld = new Dictionary<string, bool>();
        for (var i = 0; i < last; i += 2)
        {
            isHeld[(string)reply[i]!] = (bool)reply[i + 1];
        }

        return new(isHeld, (long)reply[last]);
    }
}
