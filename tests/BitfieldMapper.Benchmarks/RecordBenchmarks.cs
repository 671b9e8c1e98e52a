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
        var om = new RedisConnectionProvider(bench.Redis).Connection;
        await bench.CompareAsync(
            "Write a 16-field record",
            Calls,
            [
                new("", WritingTo(new(bench.Store))) { Target = 0.95 },
                new("`Coalesce`", WritingTo(new(bench.Coalescing))) { Target = 1.2 },
            ],
            new(
                "encode, `SET`",
                Writing(
                    id => HandWritten.SetBytesAsync(redis, id, Profile.Of(id)),
                    async id => await new ProfileRepository(bench.Peers).GetAsync(id) == Profile.Of(id)
                )
            ),
            new(
                "`HSET`",
                Writing(
                    id => HandWritten.SetHashAsync(redis, id, Profile.Of(id)),
                    async id => await HandWritten.GetHashAsync(redis, id) == Profile.Of(id)
                )
            ),
            new(
                "Redis.OM hash",
                Writing(
                    id => om.SetAsync(OmProfile.Of(id)),
                    async id => await om.GetAsync<OmProfile>($"om:{id}") == OmProfile.Of(id)
                )
            )
        );

        static Work WritingTo(ProfileRepository profiles) =>
            Writing(
                id => profiles.SetAsync(id, Profile.Of(id)),
                async id => await profiles.GetAsync(id) == Profile.Of(id)
            );

        static Work Writing(Func<int, Task> write, Func<int, Task<bool>> isStored) =>
            Work.Storing(Concurrently(Calls, i => write(i % Ids)), _ => Stored.EachAsync(Ids, isStored));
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

        static Work Reading(Func<int, Task<Profile>> read) =>
            Work.Calling(Calls, Ids, read, profile => profile, (id, _) => Profile.Of(id));
    }

    private static async Task IncrementAsync(Bench bench)
    {
        var plain = new ProfileRepository(bench.Store);
        var coalescing = new ProfileRepository(bench.Coalescing);
        var ours = new Contender("", Killing(plain, id => plain.Kills.IncrementAsync(id, 1))) { Target = 0.95 };
        var gathered = new Contender("`Coalesce`", Killing(coalescing, id => coalescing.Kills.IncrementAsync(id, 1)))
        {
            Target = 1.3,
            CpuTarget = 1,
        };
        var peer = new Contender(
            "`StringBitFieldAsync`, awaited",
            Killing(new(bench.Peers), id => HandWritten.AddKillAsync(bench.Database, id))
        );
        await bench.CompareAsync("Increment one field", Calls, [ours, gathered], peer);

        var mine = await AllocatedAsync(Calls, ours.RunAsync);
        var theirs = await AllocatedAsync(Calls, peer.RunAsync);
        Report.Row("Allocated by an increment", peer.Name, $"{mine:0} B", $"{theirs:0} B");

        static Work Killing(ProfileRepository profiles, Func<int, Task<uint>> kill) =>
            Work.Calling(Calls, Ids, kill, kills => kills, (_, call) => Profile.Sample.Kills + call)
                .AndStoring(runs =>
                    profiles.HoldsAsync(Ids, id =>
                        Profile.Of(id) with
                        {
                            Kills = Profile.Sample.Kills + (uint)(runs * Calls / Ids),
                        }
                    )
                );
    }

    private static async Task HotKeyAsync(Bench bench)
    {
        var profiles = new ProfileRepository(bench.Coalescing);
        await bench.CompareAsync(
            "Increment one hot key",
            Calls,
            [new("`Coalesce`", Killing(profiles, _ => profiles.Kills.IncrementAsync(Ids, 1))) { Target = 4 }],
            new Contender(
                "one command each",
                Killing(new(bench.Peers), _ => HandWritten.AddKillAsync(bench.Database, Ids))
            )
        );

        static Work Killing(ProfileRepository profiles, Func<int, Task<uint>> kill) =>
            Work.Calling(Calls, ids: 1, kill, kills => kills, (_, call) => call)
                .AndStoring(async runs => await profiles.Kills.GetAsync(Ids) == runs * Calls);
    }

    private static async Task LoneCallerAsync(Bench bench)
    {
        const int calls = 1000;
        await bench.CompareAsync(
            "Increment from a lone caller",
            calls,
            [new("`Coalesce`", Killing(new(bench.Coalescing))) { Target = 0.95 }],
            new Contender("`Coalesce` off", Killing(new(bench.Store)))
        );

        static Work Killing(ProfileRepository profiles) =>
            Work.Calling(
                    calls,
                    ids: 1,
                    _ => profiles.Kills.IncrementAsync(-1, 1),
                    kills => kills,
                    (_, call) => call,
                    callers: 1
                )
                .AndStoring(async runs => await profiles.Kills.GetAsync(-1) == runs * calls);
    }
}
