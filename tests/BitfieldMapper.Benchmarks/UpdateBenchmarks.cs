using System.Buffers.Binary;

namespace BitfieldMapper.Benchmarks;

/// <summary>Updates of a small record.</summary>
/// <remarks>
/// A lone call cannot beat its peer, which sends the same one command with its steps built in. With Coalesce, each
/// record still takes a read and a write from Lua, which is half of the peer's time on the server. A receipt's key
/// cannot be shared at all, so exactly-once calls have no target.
/// </remarks>
internal static class UpdateBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;

    // The same promises as ours: every limit is checked, a refusal writes nothing, and the new
    // values come back.
    private const string Purchase = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '0', 'GET', 'u15', '240')
        if v[1] + ARGV[1] < 0 or v[2] == 32767 then return nil end
        return redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', ARGV[1], 'INCRBY', 'u15', '240', '1')
        """;

    private const string Trade = """
        local price = tonumber(ARGV[1])
        if redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '0')[1] < price then return nil end
        if redis.call('BITFIELD_RO', KEYS[2], 'GET', 'u32', '0')[1] + price > 4294967295 then return nil end
        return {
          redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', '-' .. ARGV[1])[1],
          redis.call('BITFIELD', KEYS[2], 'INCRBY', 'u32', '0', ARGV[1])[1] }
        """;

    public static async Task RunAsync(Bench bench)
    {
        await PurchaseAsync(bench);
        await TradeAsync(bench);
        await OnceAsync(bench);
    }

    private static async Task PurchaseAsync(Bench bench)
    {
        var (plain, coalescing) = await FillAsync(bench);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(Purchase);
        await bench.CompareAsync(
            "Guarded purchase",
            Calls,
            [new("", Updating(plain)) { Target = 0.9 }, new("`Coalesce`", Updating(coalescing)) { Target = 2 }],
            new Contender(
                "a script written for it",
                Buying(
                    Calls,
                    new(bench.Peers),
                    async id => (long[])(await bench.Database.ScriptEvaluateAsync(script, [$"p:profile:{id}"], [-5]))!,
                    reply => (reply[0], reply[1])
                )
            )
        );

        static Work Updating(ProfileRepository profiles) =>
            Buying(
                Calls,
                profiles,
                id => profiles.UpdateAsync(id, new ProfileUpdate().IncrementGold(-5).IncrementItems(1)),
                result => (result.After.Gold, result.After.Items)
            );
    }

    private static async Task TradeAsync(Bench bench)
    {
        const int sellers = Ids / 2;
        var (plain, coalescing) = await FillAsync(bench);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(Trade);
        await bench.CompareAsync(
            "Trade between two records",
            Calls,
            [new("", Transacting(plain)) { Target = 0.9 }, new("`Coalesce`", Transacting(coalescing)) { Target = 1.5 }],
            new Contender(
                "a script written for it",
                Trading(
                    new(bench.Peers),
                    async id =>
                        (long[])
                            (
                                await bench.Database.ScriptEvaluateAsync(
                                    script,
                                    [$"p:profile:{id}", $"p:profile:{sellers + id}"],
                                    [5]
                                )
                            )!,
                    reply => (reply[0], reply[1])
                )
            )
        );

        static Work Transacting(ProfileRepository profiles) =>
            Trading(
                profiles,
                id =>
                    profiles
                        .Store.CreateTransaction()
                        .Update(profiles, id, new ProfileUpdate().IncrementGold(-5))
                        .Update(profiles, sellers + id, new ProfileUpdate().IncrementGold(5))
                        .ExecuteAsync(),
                result => (result.Get<Profile>(0).After.Gold, result.Get<Profile>(1).After.Gold)
            );

        static Work Trading<TReply>(
            ProfileRepository profiles,
            Func<int, Task<TReply>> trade,
            Func<TReply, (long Buyer, long Seller)> read
        ) =>
            Work.Calling(Calls, sellers, trade, read, (_, call) => (GoldAfter(call), GoldAfter(-call)))
                .AndStoring(runs =>
                {
                    var trades = runs * Calls / sellers;
                    return profiles.HoldsAsync(Ids, id =>
                        Profile.Of(id) with
                        {
                            Gold = GoldAfter(id < sellers ? trades : -trades),
                        }
                    );
                });
    }

    private static async Task OnceAsync(Bench bench)
    {
        const int calls = Ids;
        const string source = $$"""
            local earlier = redis.call('GET', KEYS[2])
            if earlier then return earlier end
            local function buy()
            {{Purchase}}
            end
            local reply = cmsgpack.pack(buy())
            redis.call('SET', KEYS[2], reply, 'PX', ARGV[2])
            return reply
            """;
        var (plain, coalescing) = await FillAsync(bench);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(source);
        var life = TimeSpan.FromSeconds(1);
        long orders = 0;
        var peer = Buying(
            calls,
            new(bench.Peers),
            async id =>
                (byte[])
                    (
                        await bench.Database.ScriptEvaluateAsync(
                            script,
                            [$"p:profile:{id}", $"p:order:{Interlocked.Increment(ref orders)}"],
                            [-5, 1000]
                        )
                    )!,
            Unpack
        );
        await bench.CompareAsync(
            "Purchase exactly once",
            calls,
            [new("", Updating(plain)), new("`Coalesce`", Updating(coalescing))],
            new Contender("a script written for it", peer)
        );

        Work Updating(ProfileRepository profiles) =>
            Buying(
                calls,
                profiles,
                id =>
                    profiles.UpdateOnceAsync(
                        id,
                        new ProfileUpdate().IncrementGold(-5).IncrementItems(1),
                        $"{Interlocked.Increment(ref orders)}",
                        life
                    ),
                result => (result.After.Gold, result.After.Items)
            );

        // A MessagePack array of a 32-bit number and one below 256.
        static (long, long) Unpack(byte[] reply) => (BinaryPrimitives.ReadUInt32BigEndian(reply.AsSpan(2)), reply[^1]);
    }

    private static Work Buying<TReply>(
        int calls,
        ProfileRepository profiles,
        Func<int, Task<TReply>> buy,
        Func<TReply, (long Gold, long Items)> read
    ) =>
        Work.Calling(calls, Ids, buy, read, (_, call) => (GoldAfter(call), call))
            .AndStoring(runs =>
            {
                var bought = runs * calls / Ids;
                return profiles.HoldsAsync(Ids, id =>
                    Profile.Of(id) with
                    {
                        Gold = GoldAfter(bought),
                        Items = (ushort)bought,
                    }
                );
            });

    private static uint GoldAfter(long payments) => (uint)(Profile.Sample.Gold - (5 * payments));

    private static async Task<(ProfileRepository Plain, ProfileRepository Coalescing)> FillAsync(Bench bench)
    {
        foreach (var store in new[] { bench.Store, bench.Coalescing, bench.Peers })
        {
            await new ProfileRepository(store).SetManyAsync(
                Enumerable.Range(0, Ids).Select(id => (id, Profile.Of(id)))
            );
        }

        return (new(bench.Store), new(bench.Coalescing));
    }
}
