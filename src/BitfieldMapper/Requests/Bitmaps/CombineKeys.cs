using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>BITOP, which replaces the key. The sources must share its cluster slot.</summary>
internal sealed record CombineKeys(StoreKey Key, BitOperator Operator, StoreKey[] Sources) : IRequest<long>
{
    public string Name => "combine";

    private Bitwise Bitwise =>
        Operator switch
        {
            BitOperator.And => Bitwise.And,
            BitOperator.Or => Bitwise.Or,
            BitOperator.Xor => Bitwise.Xor,
            _ => Bitwise.Not,
        };

    public long RunIn(Keyspace keyspace) => keyspace.Write(Key, () =>
        {
            var inputs = Array.ConvertAll(Sources, source => keyspace.Find<BitString>(source) ?? new());
            var result = BitString.Combine(Operator, inputs);
            keyspace.Remove(Key);
            if (result.Length > 0)
            {
                keyspace.Put(Key, result, Expiry.Never);
            }

            return result.Length;
        });

    public async ValueTask<long> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var names = Array.ConvertAll(Sources, redis.NameOf);
        try
        {
            return await redis
                .OutlastMoveAsync(() => redis.SendAsync(Key, Combine, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
        }
        catch (BitfieldKeyTypeException)
        {
            // WRONGTYPE does not say which key it means. Reading each finds that one, and throws
            // with its name.
            foreach (var source in Sources)
            {
                await redis
                    .SendAsync(
                        source,
                        database => database.StringGetRangeAsync(source.Name, 0, 0, RedisSender.ReadPrimary),
                        cancellationToken
                    )
                    .ConfigureAwait(false);
            }

            throw;
        }

        Task<long> Combine(IDatabaseAsync database) =>
            database.StringBitOperationAsync(Bitwise, Key.Name, names, RedisSender.Write);
    }
}
