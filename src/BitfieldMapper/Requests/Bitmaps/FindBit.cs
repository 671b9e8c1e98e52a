using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>BITPOS.</summary>
internal sealed record FindBit(StoreKey Key, bool Bit, BitRange Range) : IRequest<long>
{
    public string Name => "read";

    // An empty BitString stands for a missing key, and BITPOS tells the two apart.
    public long RunIn(Keyspace keyspace) =>
        keyspace.Find<BitString>(Key) is { } bits
            ? Bitmap.Position(bits.Bytes, Bit, Range)
            : new BitString().Position(Bit, Range);

    public ValueTask<long> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        // The client takes one extreme value to mean "no end". Its neighbour is just as far outside
        // any string.
        var end = Range.End == StringIndex.Unbounded ? StringIndex.Unbounded ^ 1 : Range.End ?? StringIndex.Unbounded;
        return redis.SendAsync(
            Key,
            database =>
                database.StringBitPositionAsync(
                    Key.Name,
                    Bit,
                    Range.Start,
                    end,
                    RedisOperations.UnitOf(Range),
                    redis.ReadFlags
                ),
            cancellationToken
        );
    }
}
