using Redis.OM;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class RecordBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 30_000;

    public static async Task RunAsync(Bench bench)
    {
        var (redis, profiles, om) = (
            bench.Database,
            new ProfileRepository(bench.Store),
            new RedisConnectionProvider(bench.Redis).Connection
        );
        await CompareAsync(
            "Write a 16-field record",
            Calls,
            Concurrently(Calls, i => profiles.SetAsync(i % Ids, Profile.Sample)),
            new(
                "`BITFIELD` with 16 SETs",
                Concurrently(Calls, i =>
                    HandWritten.SetFieldsAsync(redis, i % Ids, Profile.Sample)
                ),
                1.6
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

        Profile[] read =
        [
            await profiles.GetAsync(1),
            await HandWritten.GetFieldsAsync(redis, 1),
            await HandWritten.GetHashAsync(redis, 1),
        ];
        Require(
            read.All(profile => profile == Profile.Sample)
                && (await om.GetAsync<OmProfile>("om:1"))?.Level == 42,
            "every contender reads what was written"
        );
        await CompareAsync(
            "Read a 16-field record",
            Calls,
            Concurrently(Calls, i => profiles.GetAsync(i % Ids)),
            new(
                "`BITFIELD_RO` with 16 GETs",
                Concurrently(Calls, i => HandWritten.GetFieldsAsync(redis, i % Ids)),
                2
            ),
            new("`HMGET`", Concurrently(Calls, i => HandWritten.GetHashAsync(redis, i % Ids))),
            new(
                "Redis.OM hash",
                Concurrently(Calls, i => om.GetAsync<OmProfile>($"om:{i % Ids}").AsTask())
            )
        );

        var ours = Concurrently(Calls, i => profiles.Kills.IncrementAsync(i % Ids, 1));
        var byHand = Concurrently(Calls, i =>
            redis.StringBitFieldAsync(
                $"profile:{i % Ids}",
                BitFieldOperation.IncrementBy(BitFieldEncoding.UInt32, 64, 1)
            )
        );
        await CompareAsync(
            "Increment one field",
            Calls,
            ours,
            new("`StringBitFieldAsync`", byHand, 0.95),
            new(
                "`HINCRBY`",
                Concurrently(Calls, i => redis.HashIncrementAsync($"hash:{i % Ids}", "Kills"))
            )
        );

        var (mine, theirs) = (
            await AllocatedAsync(Calls, ours),
            await AllocatedAsync(Calls, byHand)
        );
        Row(
            "Allocated by an increment",
            "`StringBitFieldAsync`",
            $"{mine:0} B",
            $"{theirs:0} B",
            $"{mine - theirs:+0;-0} B",
            Verdict("at most +100 B", mine - theirs <= 100)
        );
    }
}
