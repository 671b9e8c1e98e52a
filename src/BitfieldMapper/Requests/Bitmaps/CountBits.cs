namespace BitfieldMapper;

/// <summary>BITCOUNT.</summary>
internal sealed record CountBits(StoreKey Key, BitRange Range) : IRequest<long>
{
    public string Name => "count";

    public long RunIn(Keyspace keyspace) => keyspace.Find<BitString>(Key)?.Count(Range) ?? 0;

    public ValueTask<long> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            database =>
                database.StringBitCountAsync(
                    Key.Name,
                    Range.Start,
                    Range.End ?? -1,
                    RedisOperations.UnitOf(Range),
                    redis.ReadFlags
                ),
            cancellationToken
        );
}
