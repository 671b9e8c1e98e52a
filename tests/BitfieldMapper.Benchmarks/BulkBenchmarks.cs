using System.Runtime.InteropServices;

namespace BitfieldMapper.Benchmarks;

internal static class BulkBenchmarks
{
    private const int Records = 10_000;

    public static async Task RunAsync(Bench bench)
    {
        await ReadManyAsync(bench);
        await CompareBatchAsync(bench, "Batch, 100,000 packed records", [.. Enumerable.Range(0, 100_000)], target: 1.5);

        // No target: a batch must keep each entry to report its fate, and the peer keeps only the sums.
        var random = new Random(1);
        await bench.Server.AskAsync("FLUSHALL");
        await CompareBatchAsync(
            bench,
            "Batch, 100 events for each of 10,000",
            [.. Enumerable.Range(0, 100 * Records).Select(_ => random.Next(Records))],
            target: null
        );
    }

    /// <summary>Building the batch is part of the time.</summary>
    public static Work Batching(ScoreRepository scores, int[] ids) => Incrementing(scores, ids, () =>
        {
            var batch = scores.CreateBatch();
            foreach (var id in ids)
            {
                batch.Increment(scores.Points, id, 1);
            }

            return batch.ExecuteAsync();
        });

    private static Work Incrementing(ScoreRepository scores, int[] ids, Func<Task> run) => Work.Storing(run, runs =>
        {
            var events = ids.CountBy(id => id).ToDictionary();
            return scores.HoldsAsync(ids.Max() + 1, id => new((uint)(runs * events.GetValueOrDefault(id)), 0));
        });

    private static async Task ReadManyAsync(Bench bench)
    {
        var redis = bench.Database;
        var profiles = new ProfileRepository(bench.Store);
        var ids = Enumerable.Range(0, Records).ToArray();
        await profiles.SetManyAsync(ids.Select(id => (id, Profile.Of(id))));
        await new ProfileRepository(bench.Peers).SetManyAsync(ids.Select(id => (id, Profile.Of(id))));
        await bench.CompareAsync(
            "Read 10,000 records",
            Records,
            [new("", Work.Returning(() => profiles.GetManyAsync(ids), AreRight)) { Target = 0.95 }],
            new("`MGET` of 500, decode", Work.Returning(() => HandWritten.GetManyAsync(redis, ids), AreRight)),
            new("`GET` each, pipelined", Work.Returning(GetEachAsync, AreRight))
        );

        Task<Profile[]> GetEachAsync() =>
            Task.WhenAll(Array.ConvertAll(ids, id => HandWritten.GetBytesAsync(redis, id)));

        bool AreRight(IEnumerable<Profile> read) => read.SequenceEqual(ids.Select(Profile.Of));
    }

    private static Task CompareBatchAsync(Bench bench, string work, int[] ids, double? target) =>
        bench.CompareAsync(
            work,
            ids.Length,
            [new("", Batching(new(bench.Store), ids)) { Target = target }],
            new Contender(
                "sum in a dictionary, one `BITFIELD` a page",
                Incrementing(new(bench.Peers), ids, () => SumByHandAsync(bench.Database, ids))
            )
        );

    private static Task SumByHandAsync(IDatabase redis, int[] ids)
    {
        var sums = new Dictionary<int, long>();
        foreach (var id in ids)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(sums, id, out _)++;
        }

        var pages = new Dictionary<int, List<BitFieldOperation>>();
        foreach (var (id, sum) in sums)
        {
            var page = CollectionsMarshal.GetValueRefOrAddDefault(pages, id / 1000, out _) ??= [];
            page.Add(BitFieldOperation.IncrementBy(BitFieldEncoding.UInt32, id % 1000 * 64, sum));
        }

        return Task.WhenAll(
            pages.Select(async page =>
                (await redis.StringBitFieldAsync($"p:scores:{page.Key}", page.Value.ToArray())).Dispose()
            )
        );
    }
}
