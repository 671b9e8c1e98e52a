using System.Text.RegularExpressions;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class MemoryBenchmarks
{
    private const int Records = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        var ids = Enumerable.Range(0, Records);
        var packed = await BytesEachAsync(bench, store =>
            new ScoreRepository(store).SetManyAsync(
                ids.Select(id => (id, new Score((uint)id, 100)))
            )
        );
        var keyed = await BytesEachAsync(bench, store =>
            new KeyedScoreRepository(store).SetManyAsync(
                ids.Select(id => (id, new KeyedScore((uint)id, 100)))
            )
        );
        var hashes = await BytesEachAsync(bench, _ =>
            Pipelined(Records, id =>
                bench.Database.HashSetAsync($"score:{id}", [new("Points", id), new("Games", 100)])
            )()
        );

        const string work = "Redis memory, 1,000,000 packed 8-byte records";
        Row(
            work,
            "a bitfield key each",
            $"{packed:0.00} B each",
            $"{keyed:0} B each",
            $"{keyed / packed:0.0}x",
            Verdict("at most 8.5 B", packed <= 8.5)
        );
        Row(
            work,
            "a hash each",
            $"{packed:0.00} B each",
            $"{hashes:0} B each",
            $"{hashes / packed:0.0}x",
            ""
        );

        foreach (var spacing in new[] { 1, 300 })
        {
            var members = ids.Select(id => (long)id * spacing);
            var chunked = await BytesEachAsync(bench, store =>
                new IdSet(store, "ids").AddManyAsync(members)
            );
            var plain = await BytesEachAsync(bench, _ =>
                Task.WhenAll(
                    members
                        .Chunk(1000)
                        .Select(part =>
                            bench.Database.SetAddAsync(
                                "ids",
                                Array.ConvertAll(part, id => (RedisValue)id)
                            )
                        )
                )
            );
            Row(
                $"Redis memory, an `IdSet` of 1,000,000 ids, {spacing} apart",
                "a Redis set",
                $"{chunked:0.00} B each",
                $"{plain:0} B each",
                $"{plain / chunked:0.0}x",
                ""
            );
        }
    }

    // What a flush frees, so that the connection's buffers, which the writes grow, are not counted.
    private static async Task<double> BytesEachAsync(Bench bench, Func<BitfieldStore, Task> write)
    {
        await write(bench.Store);
        var transaction = bench.Database.CreateTransaction();
        var (full, _, empty) = (
            transaction.ExecuteAsync("INFO", "memory"),
            transaction.ExecuteAsync("FLUSHALL", "SYNC"),
            transaction.ExecuteAsync("INFO", "memory")
        );
        await transaction.ExecuteAsync();
        return (Used(await full) - Used(await empty)) / Records;

        static double Used(RedisResult info) =>
            double.Parse(
                Regex.Match($"{info}", @"used_memory:(\d+)").Groups[1].Value,
                provider: null
            );
    }
}
