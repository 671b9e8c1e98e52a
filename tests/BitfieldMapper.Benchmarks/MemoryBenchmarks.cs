using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class MemoryBenchmarks
{
    private const int Records = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        var redis = bench.Database;
        var store = new RedisBitfieldStore(redis);
        var ids = Enumerable.Range(0, Records);
        var packed = await bench.BytesEachAsync(Records, () =>
            new ScoreRepository(store).SetManyAsync(
                ids.Select(id => (id, new Score((uint)id, 100)))
            )
        );
        var keyed = await bench.BytesEachAsync(Records, () =>
            new KeyedScoreRepository(store).SetManyAsync(
                ids.Select(id => (id, new KeyedScore((uint)id, 100)))
            )
        );
        var hashes = await bench.BytesEachAsync(
            Records,
            Pipelined(Records, id =>
                redis.HashSetAsync($"score:{id}", [new("Points", id), new("Games", 100)])
            )
        );

        const string work = "Redis memory, 1,000,000 packed 8-byte records";
        Require(packed >= 8, "every record was stored");
        Row(work, "a bitfield key each", packed, keyed, atMost: 8.5);
        Row(work, "a hash each", packed, hashes);

        foreach (var spacing in new[] { 1, 300 })
        {
            var members = ids.Select(id => (long)id * spacing);
            var chunked = await bench.BytesEachAsync(Records, async () =>
                Require(
                    await new IdSet(store, "ids").AddManyAsync(members) == Records,
                    "every id was stored"
                )
            );
            var plain = await bench.BytesEachAsync(Records, () =>
                Task.WhenAll(
                    members
                        .Chunk(1000)
                        .Select(part =>
                            redis.SetAddAsync("ids", Array.ConvertAll(part, id => (RedisValue)id))
                        )
                )
            );
            Row(
                $"Redis memory, an `IdSet` of 1,000,000 ids, {spacing} apart",
                "a Redis set",
                chunked,
                plain
            );
        }
    }

    public static void Row(
        string work,
        string peer,
        double ours,
        double theirs,
        double? atMost = null
    ) =>
        Report.Row(
            work,
            peer,
            $"{ours:0.00} B each",
            $"{theirs:0} B each",
            $"{theirs / ours:0.0}x",
            target: atMost is null ? "" : Report.Verdict($"at most {atMost} B", ours <= atMost)
        );
}
