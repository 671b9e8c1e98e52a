using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Enters a follower among its journal's, and takes or renews its lease. It replies false if another holds that.
/// </summary>
/// <param name="Key">The journal's followers.</param>
/// <param name="Follower">The follower's name.</param>
/// <param name="Holder">Names one run of the follower.</param>
/// <param name="GivesUp">Whether it ends the lease instead.</param>
internal sealed record HoldLease(StoreKey Key, string Follower, string Holder, bool GivesUp = false) : IRequest<bool>
{
    public const int LifeInMilliseconds = 10_000;

    public string Name => "journal";

    public bool RunIn(Keyspace keyspace)
    {
        var leases = keyspace.FindOrAdd<InMemoryLeases>(Key);
        if (leases.IsHeldByAnother(Follower, Holder, keyspace.Now, LifeInMilliseconds))
        {
            return false;
        }

        leases[Follower] = (Holder, GivesUp ? 0 : keyspace.Now + LifeInMilliseconds);
        return true;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        RedisValue[] values = [GivesUp ? "release" : "hold", LifeInMilliseconds, Follower, Holder];
        return (bool)await redis.EvaluateAsync(Key, Script.Lease, values, cancellationToken).ConfigureAwait(false);
    }
}
