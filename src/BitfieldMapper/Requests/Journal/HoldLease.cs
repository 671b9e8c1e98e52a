namespace BitfieldMapper;

/// <summary>
/// Enters a follower among its journal's, and takes or renews its lease. It replies false if another holds that.
/// </summary>
/// <param name="Key">The journal's followers.</param>
/// <param name="Follower">The follower's name.</param>
/// <param name="Holder">Names one run of the follower.</param>
/// <param name="Life">How long the lease lasts. Zero gives it up.</param>
internal sealed record HoldLease(StoreKey Key, string Follower, string Holder, TimeSpan Life) : IRequest<bool>
{
    public string Name => "journal";

    private long Milliseconds => (long)Life.TotalMilliseconds;

    public bool RunIn(Keyspace keyspace)
    {
        var leases = keyspace.FindOrAdd<InMemoryLeases>(Key);
        if (leases.IsHeldByAnother(Follower, Holder, keyspace.Now))
        {
            return false;
        }

        leases[Follower] = (Holder, keyspace.Now + Milliseconds);
        return true;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        (bool)
            await redis
                .EvaluateAsync(Key, Script.Lease, ["hold", Follower, Holder, Milliseconds], cancellationToken)
                .ConfigureAwait(false);
}
