using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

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
        var ours = new Contender("", Buying(plain)) { Target = 1.05 };
        var gathered = new Contender("`Coalesce`", Buying(coalescing))
        {
            Target = 3,
            CpuTarget = 0.4,
        };
        var peer = new Contender(
            "a script written for it",
            Concurrently(Calls, async i =>
                _ = (long[]?)
                    await bench.Database.ScriptEvaluateAsync(script, [$"p:profile:{i % Ids}"], [-5])
            )
        );
        await bench.CompareAsync("Guarded purchase", Calls, [ours, gathered], peer);
        foreach (
            var (contender, profiles) in new[]
            {
                (ours, plain),
                (gathered, coalescing),
                (peer, new(bench.Peers)),
            }
        )
        {
            var bought = contender.Runs * Calls / Ids;
            Require(
                await profiles.GetAsync(7, profiles.Gold, profiles.Items)
                    == (Profile.Sample.Gold - (5 * bought), bought),
                "every purchase was made and paid for"
            );
        }

        static Func<Task> Buying(ProfileRepository profiles) =>
            Concurrently(Calls, i =>
                profiles.UpdateAsync(
                    i % Ids,
                    new ProfileUpdate().IncrementGold(-5).IncrementItems(1)
                )
            );
    }

    private static async Task TradeAsync(Bench bench)
    {
        const int sellers = Ids / 2;
        var (plain, coalescing) = await FillAsync(bench);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(Trade);
        var ours = new Contender("", Trading(plain)) { Target = 1 };
        var gathered = new Contender("`Coalesce`", Trading(coalescing)) { Target = 2 };
        var peer = new Contender(
            "a script written for it",
            Concurrently(Calls, async i =>
                _ = (long[]?)
                    await bench.Database.ScriptEvaluateAsync(
                        script,
                        [$"p:profile:{i % sellers}", $"p:profile:{sellers + (i % sellers)}"],
                        [5]
                    )
            )
        );
        await bench.CompareAsync("Trade between two records", Calls, [ours, gathered], peer);
        foreach (
            var (contender, profiles) in new[]
            {
                (ours, plain),
                (gathered, coalescing),
                (peer, new(bench.Peers)),
            }
        )
        {
            var paid = 5 * contender.Runs * Calls / sellers;
            var both = await profiles.GetManyAsync([7, sellers + 7]);
            Require(
                (both[0].Gold + paid, both[1].Gold - paid)
                    == (Profile.Sample.Gold, Profile.Sample.Gold),
                "every trade was made"
            );
        }

        static Func<Task> Trading(ProfileRepository profiles) =>
            Concurrently(Calls, i =>
                profiles
                    .Store.CreateTransaction()
                    .Update(profiles, i % sellers, new ProfileUpdate().IncrementGold(-5))
                    .Update(profiles, sellers + (i % sellers), new ProfileUpdate().IncrementGold(5))
                    .ExecuteAsync()
            );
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
        var (plain, _) = await FillAsync(bench);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(source);
        var life = TimeSpan.FromSeconds(1);
        long orders = 0;
        var ours = new Contender(
            "",
            Concurrently(calls, i =>
                plain.UpdateOnceAsync(
                    i,
                    new ProfileUpdate().IncrementGold(-5).IncrementItems(1),
                    $"{Interlocked.Increment(ref orders)}",
                    life
                )
            )
        );
        var peer = new Contender(
            "a script written for it",
            Concurrently(calls, async i =>
                _ = (byte[]?)
                    await bench.Database.ScriptEvaluateAsync(
                        script,
                        [$"p:profile:{i}", $"p:order:{Interlocked.Increment(ref orders)}"],
                        [-5, 1000]
                    )
            )
        );
        await bench.CompareAsync("Purchase exactly once", calls, [ours], peer);
        Require(await plain.Items.GetAsync(7) == ours.Runs, "each of our purchases was made");
    }

    private static async Task<(ProfileRepository Plain, ProfileRepository Coalescing)> FillAsync(
        Bench bench
    )
    {
        foreach (var store in new[] { bench.Store, bench.Coalescing, bench.Peers })
        {
            await new ProfileRepository(store).SetManyAsync(
                Enumerable.Range(0, Ids).Select(id => (id, Profile.Sample))
            );
        }

        return (new(bench.Store), new(bench.Coalescing));
    }
}
