using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class BulkBenchmarks
{
    public static async Task RunAsync(Bench bench)
    {
        const int records = 10_000;
        var (redis, profiles) = (bench.Database, new ProfileRepository(bench.Store));
        var ids = Enumerable.Range(0, records).ToArray();
        await profiles.SetManyAsync(ids.Select(id => (id, Profile.Sample)));
        await CompareAsync(
            "Read 10,000 records",
            records,
            () => profiles.GetManyAsync(ids),
            OneCommandEach("`GET`", records, id => HandWritten.GetBytesAsync(redis, id), target: 8)
        );

        await CompareBatchAsync(
            bench,
            "Batch: one increment each for 100,000 packed records",
            [.. Enumerable.Range(0, 100_000)],
            target: 7
        );

        var random = new Random(1);
        await CompareBatchAsync(
            bench,
            "Batch: 1,000,000 increments over 10,000 packed records",
            [.. Enumerable.Range(0, 1_000_000).Select(_ => random.Next(records))],
            target: 100
        );
    }

    /// <summary>Building the batch is part of the time.</summary>
    public static Task IncrementAllAsync(ScoreRepository scores, ReadOnlySpan<int> ids)
    {
        var batch = scores.CreateBatch();
        foreach (var id in ids)
        {
            batch.Increment(scores.Points, id, 1);
        }

        return batch.ExecuteAsync();
    }

    private static Task CompareBatchAsync(Bench bench, string work, int[] ids, double target) =>
        CompareAsync(
            work,
            ids.Length,
            () => IncrementAllAsync(new(bench.Store), ids),
            OneCommandEach(
                "`BITFIELD`",
                ids.Length,
                i =>
                    bench.Database.StringBitFieldAsync(
                        $"scores:{ids[i] / 1000}",
                        BitFieldOperation.IncrementBy(
                            BitFieldEncoding.UInt32,
                            ids[i] % 1000 * 64,
                            1
                        )
                    ),
                target
            )
        );
}
