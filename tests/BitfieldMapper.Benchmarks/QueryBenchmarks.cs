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
    private const long AllVeterans = Records / 2;
    private const long AllGames = Records / 100 * 4950L;
    private const string Loop = "`MGET` and a loop";

    public static async Task RunAsync(Bench bench)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var league = new PlayerRepository(store);
        await league.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, PlayerOf(id))));
        var standings = new Standings(Records);
        await TimeAsync(bench, league, standings);
        await HeldMemoryAsync(league, standings);
        await OtherClientAsync(bench, league, standings);
        await ScaleAsync(bench, league, standings);
        var ranking = await league.Points.RankAllAsync();
        await bench.Server.AskAsync("FLUSHALL");
        await RankLookUpBenchmarks.RunAsync(bench, ranking, standings);
    }

    // Points are spread over 20 bits, as a game's are; about ten records share each value.
    public static Player PlayerOf(int id) =>
        new(((uint)id * 2_654_435_761 >> 12) + 1, (uint)id % 100);

    private static Work Top100(PlayerRepository league, Standings standings) =>
        Work.Returning(() => league.Points.TopAsync(100), standings.IsTop100);

    private static Work Ranking(PlayerRepository league, Standings standings) =>
        Work.Returning(() => league.Points.RankAllAsync(), standings.IsRanking);

    private static async Task TimeAsync(Bench bench, PlayerRepository league, Standings standings)
    {
        Contender[] loops =
        [
            new(Loop, Counting(() => CountByHandAsync(bench.Database, pagesPerRead: 32))),
            new(Loop, Counting(() => CountByHandAsync(bench.Database, pagesPerRead: 250))),
        ];
        var count = Counting(() => league.CountAsync(player => player.Games >= 50));
        var sum = Work.Returning(() => league.Games.SumAsync(), games => games == AllGames);
        (Contender Query, double AtMost)[] queries =
        [
            (new("Count 10,000,000 packed records with a filter", count), 1.5),
            (new("Sum a field of them", sum), 1.5),
            (new("Their top 100", Top100(league, standings)), 1.5),
            (new("Rank them all", Ranking(league, standings)), 6),
        ];
        await bench.TimeAsync("Queries", [.. loops, .. queries.Select(each => each.Query)]);
        var strongest = loops.MinBy(loop => Report.Median(loop.Seconds))!;
        foreach (var (query, atMost) in queries)
        {
            Report.Time(query.Name, query, strongest, atMost);
        }

        static Work Counting(Func<Task<long>> count) =>
            Work.Returning(count, veterans => veterans == AllVeterans);
    }

    private static async Task<long> CountByHandAsync(IDatabase database, int pagesPerRead)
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

        return count;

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

    private static async Task HeldMemoryAsync(PlayerRepository league, Standings standings)
    {
        var peak = await MemoryWatch.PeakAsync(every: 10, async watch =>
        {
            var veterans = await league.CountAsync(player => player.Games >= 50, watch);
            var games = await league.Games.SumAsync(watch);
            var top = await league.Points.TopAsync(100, progress: watch);
            Require(
                veterans == AllVeterans && games == AllGames && standings.IsTop100(top),
                "the watched queries are right"
            );
        });
        Report.Row(
            "Most live memory during a count, a sum and a top 100",
            "the records' bytes",
            $"{peak / 1e6:0.0} MB",
            "80 MB",
            target: Report.Verdict("under 32 MB", peak < 32e6)
        );

        var before = GC.GetTotalMemory(forceFullCollection: true);
        var ranking = await league.Points.RankAllAsync();
        var each = (GC.GetTotalMemory(forceFullCollection: true) - before) / (double)Records;
        Require(standings.IsRanking(ranking), "the measured ranking is right");
        Report.Row(
            "Memory that the ranking holds",
            "",
            $"{each:0.0} B each",
            "",
            target: Report.Verdict("at most 16 B", each <= 16)
        );
    }

    private static async Task OtherClientAsync(
        Bench bench,
        PlayerRepository league,
        Standings standings
    )
    {
        await using var connection = await bench.Server.ConnectAsync();
        var other = connection.GetDatabase();
        var increments = 0;
        var idle = await NinetyNinthAsync(Task.Delay(2000));
        await bench.Server.AskAsync("CONFIG RESETSTAT");
        var busy = await NinetyNinthAsync(
            Task.Run(async () =>
            {
                for (var run = 0; run < 20; run++)
                {
                    Require(
                        standings.IsTop100(await league.Points.TopAsync(100)),
                        "the top 100 is right"
                    );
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
                var count = await other.StringIncrementAsync("other");
                times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
                Require(count == ++increments, "the other client's increments count");
            }

            await until;
            return times.Order().ElementAt(times.Count * 99 / 100);
        }
    }

    private static async Task ScaleAsync(Bench bench, PlayerRepository league, Standings standings)
    {
        var tenth = new PlayerRepository(new RedisBitfieldStore(bench.Redis.GetDatabase(1)));
        await tenth.SetManyAsync(
            Enumerable.Range(0, Records / 10).Select(id => (id, PlayerOf(id)))
        );
        var tenthStandings = new Standings(Records / 10);
        await bench.ScaleAsync(
            "Top 100 of 10,000,000",
            Top100(league, standings),
            Top100(tenth, tenthStandings),
            atMost: 12
        );
        await bench.ScaleAsync(
            "Rank 10,000,000",
            Ranking(league, standings),
            Ranking(tenth, tenthStandings),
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
            Top100(crowded, standings),
            new("without them", Top100(league, standings)),
            atMost: 1.1
        );
    }
}
