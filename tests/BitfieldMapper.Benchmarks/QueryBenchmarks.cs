using System.Buffers.Binary;
using System.Diagnostics;
using System.Text.RegularExpressions;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

[BitfieldRecord("league:{page}", RecordsPerKey = 1000, Size = 8, MaxId = 9_999_999)]
public record struct Player([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

internal static class QueryBenchmarks
{
    public const int Records = 10_000_000;
    private const int Pages = Records / 1000;
    private const string Loop = "`MGET` and a loop";

    public static async Task RunAsync(Bench bench)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var league = new PlayerRepository(store);
        await league.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, PlayerOf(id))));
        await TimeAsync(bench, league);
        await HeldMemoryAsync(league);
        await OtherClientAsync(bench, league);
        await ScaleAsync(bench, league);
        var ranking = await league.Points.RankAllAsync();
        await bench.Server.AskAsync("FLUSHALL");
        await RankLookUpBenchmarks.RunAsync(bench, ranking);
    }

    // Points are spread over 20 bits, as a game's are; about ten records share each value.
    public static Player PlayerOf(int id) =>
        new(((uint)id * 2_654_435_761 >> 12) + 1, (uint)id % 100);

    private static async Task TimeAsync(Bench bench, PlayerRepository league)
    {
        Contender[] loops =
        [
            new(Loop, () => CountByHandAsync(bench.Database, pagesPerRead: 32)),
            new(Loop, () => CountByHandAsync(bench.Database, pagesPerRead: 250)),
        ];
        (Contender Query, double AtMost)[] queries =
        [
            (
                new("Count 10,000,000 packed records with a filter", async () =>
                    Require(
                        await league.CountAsync(player => player.Games >= 50) == Records / 2,
                        "the count is right"
                    )
                ),
                1.5
            ),
            (
                new("Sum a field of them", async () =>
                    Require(
                        await league.Games.SumAsync() == Records / 100 * 4950L,
                        "the sum is right"
                    )
                ),
                1.5
            ),
            (
                new("Their top 100", async () =>
                    Require(
                        (await league.Points.TopAsync(100))[0].Value == 1 << 20,
                        "the best is first"
                    )
                ),
                1.5
            ),
            (
                new("Rank them all", async () =>
                    Require((await league.Points.RankAllAsync()).Count == Records, "all are ranked")
                ),
                6
            ),
        ];
        await bench.TimeAsync([.. loops, .. queries.Select(each => each.Query)]);
        var strongest = loops.MinBy(loop => Report.Median(loop.Seconds))!;
        foreach (var (query, atMost) in queries)
        {
            Report.Time(query.Name, query, strongest, atMost);
        }
    }

    private static async Task CountByHandAsync(IDatabase database, int pagesPerRead)
    {
        var count = 0;
        foreach (var pages in Enumerable.Range(0, Pages).Chunk(pagesPerRead))
        {
            foreach (
                var page in await database.StringGetAsync(
                    Array.ConvertAll(pages, page => (RedisKey)$"league:{page}")
                )
            )
            {
                count += Veterans(((ReadOnlyMemory<byte>)page).Span);
            }
        }

        Require(count == Records / 2, "the loop's count is right");

        static int Veterans(ReadOnlySpan<byte> page)
        {
            var count = 0;
            for (var at = 4; at < page.Length; at += 8)
            {
                count += BinaryPrimitives.ReadUInt32BigEndian(page[at..]) >= 50 ? 1 : 0;
            }

            return count;
        }
    }

    private static async Task HeldMemoryAsync(PlayerRepository league)
    {
        var watch = new MemoryWatch();
        await league.CountAsync(player => player.Games >= 50, watch);
        await league.Games.SumAsync(watch);
        await league.Points.TopAsync(100, progress: watch);
        Report.Row(
            "Most live memory during a count, a sum and a top 100",
            "the records' bytes",
            $"{watch.Peak / 1e6:0.0} MB",
            "80 MB",
            target: Report.Verdict("under 32 MB", watch.Peak < 32e6)
        );

        var before = GC.GetTotalMemory(forceFullCollection: true);
        var ranking = await league.Points.RankAllAsync();
        var each = (GC.GetTotalMemory(forceFullCollection: true) - before) / (double)Records;
        GC.KeepAlive(ranking);
        Report.Row(
            "Memory that the ranking holds",
            "",
            $"{each:0.0} B each",
            "",
            target: Report.Verdict("at most 16 B", each <= 16)
        );
    }

    private static async Task OtherClientAsync(Bench bench, PlayerRepository league)
    {
        await using var connection = await bench.Server.ConnectAsync();
        var other = connection.GetDatabase();
        var idle = await NinetyNinthAsync(Task.Delay(2000));
        await bench.Server.AskAsync("CONFIG RESETSTAT");
        var busy = await NinetyNinthAsync(
            Task.Run(async () =>
            {
                for (var run = 0; run < 20; run++)
                {
                    await league.Points.TopAsync(100);
                }
            })
        );
        Report.Row(
            "99th percentile of another client's increments during queries",
            "when idle",
            $"{busy:0.00} ms",
            $"{idle:0.00} ms"
        );

        var latencies = await bench.Server.AskAsync("INFO latencystats");
        var longest =
            double.Parse(
                Regex.Match(latencies, @"usec_mget:.*p99\.9=([\d.]+)").Groups[1].Value,
                provider: null
            ) / 1000;
        Report.Row(
            "99.9th percentile of the server's time for a query's `MGET`",
            "",
            $"{longest:0.00} ms",
            "",
            target: Report.Verdict("about 1 ms", longest < 1.5)
        );

        async Task<double> NinetyNinthAsync(Task until)
        {
            var times = new List<double>();
            while (!until.IsCompleted)
            {
                var start = Stopwatch.GetTimestamp();
                await other.StringIncrementAsync("other");
                times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            }

            await until;
            return times.Order().ElementAt(times.Count * 99 / 100);
        }
    }

    private static async Task ScaleAsync(Bench bench, PlayerRepository league)
    {
        var tenth = new PlayerRepository(new RedisBitfieldStore(bench.Redis.GetDatabase(1)));
        await tenth.SetManyAsync(
            Enumerable.Range(0, Records / 10).Select(id => (id, PlayerOf(id)))
        );
        await bench.ScaleAsync(
            "Top 100 of 10,000,000",
            () => league.Points.TopAsync(100),
            () => tenth.Points.TopAsync(100),
            atMost: 12
        );
        await bench.ScaleAsync(
            "Rank 10,000,000",
            () => league.Points.RankAllAsync(),
            () => tenth.Points.RankAllAsync(),
            atMost: 12
        );

        var crowdedStore = new RedisBitfieldStore(bench.Redis.GetDatabase(2));
        var crowded = new PlayerRepository(crowdedStore);
        await crowded.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, PlayerOf(id))));
        await new KeyedScoreRepository(crowdedStore).SetManyAsync(
            Enumerable.Range(0, 1_000_000).Select(id => (id, new KeyedScore(1, 1)))
        );
        await bench.CompareTimeAsync(
            "Top 100 beside 1,000,000 other keys",
            () => crowded.Points.TopAsync(100),
            new("without them", () => league.Points.TopAsync(100)),
            atMost: 1.1
        );
    }

    /// <summary>
    /// The most memory that is live at any tenth report, over what was when it was made.
    /// </summary>
    private sealed class MemoryWatch : IProgress<long>
    {
        private readonly long _before = GC.GetTotalMemory(forceFullCollection: true);
        private int _reports;

        public long Peak { get; private set; }

        public void Report(long value)
        {
            if (++_reports % 10 == 0)
            {
                Peak = Math.Max(Peak, GC.GetTotalMemory(forceFullCollection: true) - _before);
            }
        }
    }
}
