using RedisRateLimiting;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

[BitfieldRecord("fighter:{id}")]
public record struct Fighter([Bits("u20", 0, Max = 1000, Overflow = Overflow.Saturate)] int Health);

[BitfieldRecord("limits:{page}", RecordsPerKey = 1364, Size = 6)]
public record struct Limit(
    [Bits("u48", 0, Max = 100), Refills(EverySeconds = 600)] RefillingCount Requests
);

internal static class RuleBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;

    private const string HealScript = """
        local health = redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u20', '0', ARGV[1])[1]
        if health > 1000 then
            redis.call('BITFIELD', KEYS[1], 'SET', 'u20', '0', '1000')
            return 1000
        end
        return health
        """;

    public static async Task RunAsync(Bench bench)
    {
        await HealAsync(bench);
        await LimitAsync(bench);
    }

    private static async Task HealAsync(Bench bench)
    {
        // The cap is reached during the warm-up, so the rounds time the path that applies it.
        var fighters = new FighterRepository(bench.Store);
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(HealScript);
        await bench.CompareAsync(
            "A capped heal",
            Calls,
            [
                new("", Concurrently(Calls, i => fighters.Health.IncrementAsync(i % Ids, 300)))
                {
                    Target = 1.1,
                },
            ],
            new Contender(
                "a script written for it",
                Concurrently(Calls, i =>
                    bench.Database.ScriptEvaluateAsync(script, [$"p:fighter:{i % Ids}"], [300])
                )
            )
        );
        foreach (var store in new[] { bench.Store, bench.Peers })
        {
            Require(
                await new FighterRepository(store).Health.GetAsync(7) == 1000,
                "the heals stopped at the cap"
            );
        }
    }

    private static async Task LimitAsync(Bench bench)
    {
        var plain = new LimitRepository(bench.Store);
        var coalescing = new LimitRepository(bench.Coalescing);
        var buckets = Buckets(bench, Ids);
        var ours = new Contender(
            "",
            Concurrently(Calls, i => plain.Requests.TrySpendAsync(i % Ids, 1))
        )
        {
            Target = 1.7,
        };
        var gathered = new Contender(
            "`Coalesce`",
            Concurrently(Calls, i => coalescing.Requests.TrySpendAsync(i % Ids, 1))
        )
        {
            Target = 4,
        };
        const string peer = "RedisRateLimiting's token bucket";
        await bench.CompareAsync(
            "Rate-limit packed users",
            Calls,
            [ours, gathered],
            new Contender(peer, Concurrently(Calls, i => buckets[i % Ids].AcquireAsync().AsTask()))
        );
        foreach (var (limits, runs) in new[] { (plain, ours.Runs), (coalescing, gathered.Runs) })
        {
            var left = (await limits.Requests.GetAsync(7)).At(DateTimeOffset.UtcNow);
            Require(left == Math.Max(0, 100 - (runs * Calls / Ids)), "each request was counted");
        }

        const int users = 100_000;
        var packed = await bench.BytesEachAsync(
            users,
            Pipelined(users, id => plain.Requests.TrySpendAsync(id, 1))
        );
        var many = Buckets(bench, users);
        var theirs = await bench.BytesEachAsync(
            users,
            Pipelined(users, id => many[id].AcquireAsync().AsTask())
        );
        MemoryBenchmarks.Row(
            "Redis memory, rate limits of 100,000 users",
            peer,
            packed,
            theirs,
            atMost: 7
        );
    }

    private static RedisTokenBucketRateLimiter<int>[] Buckets(Bench bench, int count)
    {
        var options = new RedisTokenBucketRateLimiterOptions
        {
            TokenLimit = 100,
            TokensPerPeriod = 1,
            ReplenishmentPeriod = TimeSpan.FromSeconds(600),
            ConnectionMultiplexerFactory = () => bench.Redis,
        };
        return
        [
            .. Enumerable
                .Range(0, count)
                .Select(id => new RedisTokenBucketRateLimiter<int>(id, options)),
        ];
    }
}
