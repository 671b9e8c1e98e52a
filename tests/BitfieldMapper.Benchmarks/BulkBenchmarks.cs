using System.Runtime.InteropServices;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class BulkBenchmarks
{
    private const int Records = 10_000;

    public static async Task RunAsync(Bench bench)
    {
        await ReadManyAsync(bench);
        await CompareBatchAsync(
            bench,
            "Batch, 100,000 packed records",
            [.. Enumerable.Range(0, 100_000)],
            target: 1.5
        );

        var random = new Random(1);
        await bench.Server.AskAsync("FLUSHALL");
        await CompareBatchAsync(
            bench,
            "Batch, 100 events for each of 10,000",
            [.. Enumerable.Range(0, 100 * Records).Select(_ => random.Next(Records))],
            target: 0.8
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

    private static async Task ReadManyAsync(Bench bench)
    {
        var profiles = new ProfileRepository(bench.Store);
        var ids = Enumerable.Range(0, Records).ToArray();
        await profiles.SetManyAsync(ids.Select(id => (id, Profile.Sample)));
        await new ProfileRepository(bench.Peers).SetManyAsync(
            ids.Select(id => (id, Profile.Sample))
        );
        IReadOnlyList<Profile> ours = [];
        IReadOnlyList<Profile> theirs = [];
        await bench.CompareAsync(
            "Read 10,000 records",
            Records,
            [new("", async () => ours = await profiles.GetManyAsync(ids)) { Target = 0.95 }],
            new("`MGET` of 500, decode", async () =>
                theirs = await HandWritten.GetManyAsync(bench.Database, ids)
            ),
            new(
                "`GET` each, pipelined",
                Pipelined(Records, id => HandWritten.GetBytesAsync(bench.Database, id))
            )
        );
        Require(
            ours.Count(profile => profile == Profile.Sample) == Records
                && ours.SequenceEqual(theirs),
            "both read every record"
        );
    }

    private static async Task CompareBatchAsync(Bench bench, string work, int[] ids, double target)
    {
        var scores = new ScoreRepository(bench.Store);
        var ours = new Contender("", () => IncrementAllAsync(scores, ids)) { Target = target };
        var peer = new Contender("sum in a dictionary, one `BITFIELD` a page", () =>
            SumByHandAsync(bench.Database, ids)
        );
        await bench.CompareAsync(work, ids.Length, [ours], peer);
        Require(
            await scores.ScanAsync().Select(found => (long)found.Record.Points).SumAsync()
                == (long)ours.Runs * ids.Length,
            "each of our increments was applied"
        );
        Require(
            await new ScoreRepository(bench.Peers).Points.GetAsync(ids[0])
                == peer.Runs * ids.Count(ids[0]),
            "each of the peer's was applied"
        );
    }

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
                (
                    await redis.StringBitFieldAsync($"p:scores:{page.Key}", page.Value.ToArray())
                ).Dispose()
            )
        );
    }
}
