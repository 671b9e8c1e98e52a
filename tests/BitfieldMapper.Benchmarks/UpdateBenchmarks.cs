using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class UpdateBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;

    // The same promise as the update: both limits are checked, a refusal writes nothing, and the
    // new values come back.
    private const string Purchase = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '0', 'GET', 'u15', '240')
        if v[1] + ARGV[1] < 0 or v[2] == 32767 then return nil end
        return redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', ARGV[1], 'INCRBY', 'u15', '240', '1')
        """;

    public static async Task RunAsync(Bench bench)
    {
        var (redis, profiles) = (bench.Database, new ProfileRepository(bench.Store));
        await profiles.SetManyAsync(Enumerable.Range(0, Ids).Select(id => (id, Profile.Sample)));
        await CompareAsync(
            "All-or-nothing purchase",
            Calls,
            Concurrently(Calls, i =>
                profiles.UpdateAsync(
                    i % Ids,
                    new ProfileUpdate().IncrementGold(-5).IncrementItems(1)
                )
            ),
            new(
                "a hand-written script",
                Concurrently(Calls, i => BuyWithScriptAsync(redis, i % Ids)),
                0.9
            ),
            new("`WATCH` and `MULTI`", Concurrently(Calls, i => BuyWithWatchAsync(redis, i % Ids)))
        );

        var after = await profiles.GetAsync(0);
        Require(
            after.Items is > 0 and < 32767 && after.Gold == Profile.Sample.Gold - (5 * after.Items),
            "every purchase was paid for"
        );

        await CompareAsync(
            "Spend from a `Fail` field",
            Calls,
            Concurrently(Calls, i => profiles.Gold.TryIncrementAsync(i % Ids, -1)),
            new Peer(
                "`BITFIELD`, which creates the key when refused",
                Concurrently(Calls, i =>
                    redis.StringBitFieldAsync(
                        $"profile:{i % Ids}",
                        BitFieldOperation.IncrementBy(
                            BitFieldEncoding.UInt32,
                            0,
                            -1,
                            BitFieldOverflow.Fail
                        )
                    )
                )
            )
        );
    }

    private static async Task<long[]?> BuyWithScriptAsync(IDatabase redis, int id) =>
        (long[]?)await redis.ScriptEvaluateAsync(Purchase, [$"profile:{id}"], [-5]);

    private static async Task<bool> BuyWithWatchAsync(IDatabase redis, int id)
    {
        RedisKey key = $"profile:{id}";
        while (true)
        {
            var stored = await redis.StringGetAsync(key);
            if (HandWritten.Decode((byte[])stored!) is { Gold: < 5 } or { Items: 32767 })
            {
                return false;
            }

            var transaction = redis.CreateTransaction();
            transaction.AddCondition(Condition.StringEqual(key, stored));
            _ = transaction.StringBitFieldAsync(
                key,
                new[]
                {
                    BitFieldOperation.IncrementBy(BitFieldEncoding.UInt32, 0, -5),
                    BitFieldOperation.IncrementBy(BitFieldEncoding.Unsigned(15), 240, 1),
                }
            );
            if (await transaction.ExecuteAsync())
            {
                return true;
            }
        }
    }
}
