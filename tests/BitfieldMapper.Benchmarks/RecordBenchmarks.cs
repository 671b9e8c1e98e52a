using Redis.OM;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class RecordBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 30_000;

    public static async Task RunAsync(Bench bench)
    {
        await WriteAsync(bench);
        await ReadAsync(bench);
        await IncrementAsync(bench);
        await HotKeyAsync(bench);
        await LoneCallerAsync(bench);
    }

    private static async Task WriteAsync(Bench bench)
    {
        var redis = bench.Database;
        var plain = new ProfileRepository(bench.Store);
        var coalescing = new ProfileRepository(bench.Coalescing);
        var om = new RedisConnectionProvider(bench.Redis).Connection;
        await bench.CompareAsync(
            "Write a 16-field record",
            Calls,
            [
                new("", Concurrently(Calls, i => plain.SetAsync(i % Ids, Profile.Sample)))
                {
                    Target = 0.9,
                },
                new(
                    "`Coalesce`",
                    Concurrently(Calls, i => coalescing.SetAsync(i % Ids, Profile.Sample))
                )
                {
                    Target = 1.2,
                },
            ],
            new(
                "encode, `SET`",
                Concurrently(Calls, i => HandWritten.SetBytesAsync(redis, i % Ids, Profile.Sample))
            ),
            new(
                "`HSET`",
                Concurrently(Calls, i => HandWritten.SetHashAsync(redis, i % Ids, Profile.Sample))
            ),
            new("Redis.OM hash", Concurrently(Calls, i => om.SetAsync(
                        new OmProfile
                        {
                            Id = $"{i % Ids}",
                            Gold = 1_000_000_000,
                            Xp = 123_456,
                            Level = 42,
                        }
                    )))
        );
        foreach (var store in new[] { bench.Store, bench.Coalescing, bench.Peers })
        {
            var stored = await new ProfileRepository(store).GetManyAsync(Enumerable.Range(0, Ids));
            Require(
                stored.All(profile => profile == Profile.Sample),
                $"every record under {store.KeyPrefix} was written"
            );
        }
    }

    private static async Task ReadAsync(Bench bench)
    {
        var redis = bench.Database;
        var plain = new ProfileRepository(bench.Store);
        var coalescing = new ProfileRepository(bench.Coalescing);
        await bench.CompareAsync(
            "Read a 16-field record",
            Calls,
            [
                new("", Reading(id => plain.GetAsync(id))) { Target = 0.95 },
                new("`Coalesce`", Reading(id => coalescing.GetAsync(id))) { Target = 1.5 },
            ],
            new("`GET`, decode", Reading(id => HandWritten.GetBytesAsync(redis, id))),
            new("`HMGET`", Reading(id => HandWritten.GetHashAsync(redis, id)))
        );

        static Func<Task> Reading(Func<int, Task<Profile>> read) =>
            () =>
                Task.WhenAll(
                    Enumerable
                        .Range(0, Callers)
                        .Select(async caller =>
                        {
                            for (var i = caller; i < Calls; i += Callers)
                            {
                                Require(
                                    (await read(i % Ids)).Xp == Profile.Sample.Xp,
                                    "every read gave the record"
                                );
                            }
                        })
                );
    }

    private static async Task IncrementAsync(Bench bench)
    {
        var plain = new ProfileRepository(bench.Store);
        var coalescing = new ProfileRepository(bench.Coalescing);
        var ours = new Contender(
            "",
            Concurrently(Calls, i => plain.Kills.IncrementAsync(i % Ids, 1))
        )
        {
            Target = 0.95,
        };
        var gathered = new Contender(
            "`Coalesce`",
            Concurrently(Calls, i => coalescing.Kills.IncrementAsync(i % Ids, 1))
        )
        {
            Target = 1.3,
        };
        var peer = new Contender(
            "`StringBitFieldAsync`, awaited",
            Concurrently(Calls, i => HandWritten.AddKillAsync(bench.Database, i % Ids))
        );
        await bench.CompareAsync("Increment one field", Calls, [ours, gathered], peer);
        Require(
            await plain.Kills.GetAsync(7) == Profile.Sample.Kills + (ours.Runs * Calls / Ids),
            "each of our increments was applied"
        );
        Require(
            await coalescing.Kills.GetAsync(7)
                == Profile.Sample.Kills + (gathered.Runs * Calls / Ids),
            "each gathered increment was applied"
        );

        var mine = await AllocatedAsync(Calls, ours.RunAsync);
        var theirs = await AllocatedAsync(Calls, peer.RunAsync);
        Report.Row("Allocated by an increment", peer.Name, $"{mine:0} B", $"{theirs:0} B");
    }

    private static async Task HotKeyAsync(Bench bench)
    {
        var profiles = new ProfileRepository(bench.Coalescing);
        var ours = new Contender(
            "`Coalesce`",
            Concurrently(Calls, _ => profiles.Kills.IncrementAsync(Ids, 1))
        )
        {
            Target = 4,
        };
        await bench.CompareAsync(
            "Increment one hot key",
            Calls,
            [ours],
            new Contender(
                "one command each",
                Concurrently(Calls, _ => HandWritten.AddKillAsync(bench.Database, Ids))
            )
        );
        Require(
            await profiles.Kills.GetAsync(Ids) == ours.Runs * Calls,
            "each of our increments was applied"
        );
    }

    private static async Task LoneCallerAsync(Bench bench)
    {
        const int calls = 1000;
        var plain = new ProfileRepository(bench.Store);
        var coalescing = new ProfileRepository(bench.Coalescing);
        var ours = new Contender(
            "`Coalesce`",
            Concurrently(calls, _ => coalescing.Kills.IncrementAsync(-1, 1), callers: 1)
        )
        {
            Target = 0.95,
        };
        await bench.CompareAsync(
            "Increment from a lone caller",
            calls,
            [ours],
            new Contender(
                "`Coalesce` off",
                Concurrently(calls, _ => plain.Kills.IncrementAsync(-1, 1), callers: 1)
            )
        );
        Require(
            await coalescing.Kills.GetAsync(-1) == ours.Runs * calls,
            "each of our increments was applied"
        );
    }
}
