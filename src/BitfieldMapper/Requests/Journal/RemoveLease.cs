using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Takes a follower off its journal's, unless another holds its lease. Replies whether it did.</summary>
internal sealed record RemoveLease(StoreKey Key, string Follower, string Holder) : IRequest<bool>
{
    public string Name => "journal";

    public bool RunIn(Keyspace keyspace)
    {
        var leases = keyspace.Find<InMemoryLeases>(Key) ?? [];
        var isHeld = leases.IsHeldByAnother(Follower, Holder, keyspace.Now, HoldLease.LifeInMilliseconds);
        var isRemoved = !isHeld && leases.Remove(Follower);
        if (leases.Count == 0)
        {
            keyspace.Remove(Key);
        }

        return isRemoved;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        RedisValue[] values = ["remove", HoldLease.LifeInMilliseconds, Follower, Holder];
        return (bool)await redis.EvaluateAsync(Key, Script.Lease, values, cancellationToken).ConfigureAwait(false);
    }
}
