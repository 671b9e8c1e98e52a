using System.Threading.RateLimiting;
using RedisRateLimiting;

namespace BitfieldMapper.Benchmarks;

[BitfieldRecord("fighter:{id}")]
public record struct Fighter([Bits("u20", 0, Max = 1000, Overflow = Overflow.Saturate)] int Health);

[BitfieldRecord("limits:{page}", RecordsPerKey = 1364, Size = 6)]
public record struct Limit(
    [Bits("u48", 0, Max = RuleBenchmarks.Burst), Refills(EverySeconds = 600)] RefillingCount Requests
);

[BitfieldRecord("quota:{id}", ExpiresAfterSeconds = 600 * RuleBenchmarks.Burst, SlidingExpiry = true)]
public record struct Quota(
    [Bits("u48", 0, Max = RuleBenchmarks.Burst), Refills(EverySeconds = 600)] RefillingCount Requests
);

internal static class RuleBenchmarks
{
    /// <summary>More than any run spends, so that every contender admits every request.</summary>
    public const int Burst = 1000;

    private const int Ids = 10_000;
    private const int Calls = 20_000;

    private const string Peer = "RedisRateLimiting's token bucket";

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
        await LimitUsersAsMiddlewareAsync(bench);
        await LimitKeysAsMiddlewareAsync(bench);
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
                new("", Healing(fighters, id => fighters.Health.IncrementAsync(id, 300), health => health))
                {
                    Target = 1.1,
                },
            ],
            new Contender(
                "a script written for it",
                Healing(
                    new(bench.Peers),
                    id => bench.Database.ScriptEvaluateAsync(script, [$"p:fighter:{id}"], [300]),
                    reply => (int)reply
                )
            )
        );

        static Work Healing<TReply>(FighterRepository fighters, Func<int, Task<TReply>> heal, Func<TReply, int> read) =>
            Work.Calling(Calls, Ids, heal, read, (_, call) => HealthAfter(call))
                .AndStoring(runs => fighters.HoldsAsync(Ids, _ => new(HealthAfter(runs * Calls / Ids))));

        static int HealthAfter(long heals) => (int)Math.Min(1000, 300 * heals);
    }

    private static async Task LimitAsync(Bench bench)
    {
        await bench.CompareAsync(
            "Rate-limit packed users",
            Calls,
            [
                new("", Spending(new(bench.Store), Calls, Ids)) { Target = 1.7 },
                new("`Coalesce`", Spending(new(bench.Coalescing), Calls, Ids)) { Target = 4 },
            ],
            new Contender(Peer, Acquiring(bench, Calls, Ids))
        );

        const int users = 100_000;
        var packed = await bench.BytesEachAsync(users, Spending(new(bench.Store), users, users));
        var theirs = await bench.BytesEachAsync(users, Acquiring(bench, users, users));
        MemoryBenchmarks.Row("Redis memory, rate limits of 100,000 users", Peer, packed, theirs, atMost: 7);
    }

    private static async Task LimitUsersAsMiddlewareAsync(Bench bench)
    {
        await bench.Server.AskAsync("FLUSHALL");
        var options = BucketOptions(bench);
        var users = new LimitRepository(bench.Store).Requests;
        var coalescedUsers = new LimitRepository(bench.Coalescing).Requests;
        await using var packed = Partitioned(id => users.CreateRateLimiter(id));
        await using var coalesced = Partitioned(id => coalescedUsers.CreateRateLimiter(id));
        await using var buckets = Partitioned(id => new RedisTokenBucketRateLimiter<int>(id, options));
        await bench.CompareAsync(
            "The middleware's limiter, packed users",
            Calls,
            [new("", Requesting(packed)) { Target = 1.5 }, new("`Coalesce`", Requesting(coalesced))],
            new Contender(Peer, Requesting(buckets))
        );
    }

    private static async Task LimitKeysAsMiddlewareAsync(Bench bench)
    {
        await bench.Server.AskAsync("FLUSHALL");
        var options = BucketOptions(bench);
        var keys = new QuotaRepository(bench.Store).Requests;
        var coalescedKeys = new QuotaRepository(bench.Coalescing).Requests;
        await using var expiring = Partitioned(id => keys.CreateRateLimiter($"key-{id}"));
        await using var coalescedExpiring = Partitioned(id => coalescedKeys.CreateRateLimiter($"key-{id}"));
        await using var keyBuckets = Partitioned(id => new RedisTokenBucketRateLimiter<string>($"key-{id}", options));
        await bench.CompareAsync(
            "The middleware's limiter, API keys that expire",
            Calls,
            [new("", Requesting(expiring)) { Target = 1.5 }, new("`Coalesce`", Requesting(coalescedExpiring))],
            new Contender(Peer, Requesting(keyBuckets))
        );
    }

    private static PartitionedRateLimiter<int> Partitioned(Func<int, RateLimiter> create) =>
        PartitionedRateLimiter.Create<int, int>(id => RateLimitPartition.Get(id, create));

    /// <summary>Makes the calls that ASP.NET Core's middleware makes for a request.</summary>
    private static Work Requesting(PartitionedRateLimiter<int> limiter)
    {
        return Work.Calling(Calls, Ids, PassesAsync, passed => passed, (_, _) => true);

        async Task<bool> PassesAsync(int id)
        {
            using var attempt = limiter.AttemptAcquire(id);
            if (attempt.IsAcquired)
            {
                // Neither contender can have asked Redis, so this fails the check.
                return false;
            }

            // Like a request's own token, it can be cancelled.
            using var aborted = new CancellationTokenSource();
            using var lease = await limiter.AcquireAsync(id, 1, aborted.Token);
            return lease.IsAcquired;
        }
    }

    private static Work Spending(LimitRepository limits, int calls, int users) =>
        Work.Calling(
            calls,
            users,
            id => limits.Requests.TrySpendAsync(id, 1),
            spend => (spend.Spent, spend.Left),
            Admitted
        );

    private static Work Acquiring(Bench bench, int calls, int users)
    {
        var buckets = Buckets(bench, users);
        return Work.Calling(calls, users, id => buckets[id].AcquireAsync().AsTask(), Read, Admitted);

        static (bool, long) Read(RateLimitLease lease)
        {
            lease.TryGetMetadata(RateLimitMetadataName.Remaining, out var left);
            return (lease.IsAcquired, left);
        }
    }

    private static (bool Spent, long Left) Admitted(int id, long call) => (true, Burst - call);

    private static RedisTokenBucketRateLimiter<int>[] Buckets(Bench bench, int count)
    {
        var options = BucketOptions(bench);
        return [.. Enumerable.Range(0, count).Select(id => new RedisTokenBucketRateLimiter<int>(id, options))];
    }

    private static RedisTokenBucketRateLimiterOptions BucketOptions(Bench bench) =>
        new()
        {
            TokenLimit = Burst,
            TokensPerPeriod = 1,
            ReplenishmentPeriod = TimeSpan.FromSeconds(600),
            ConnectionMultiplexerFactory = () => bench.Redis,
        };
}
