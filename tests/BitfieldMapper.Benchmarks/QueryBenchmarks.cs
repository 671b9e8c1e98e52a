using System.Buffers.Binary;
using System.Diagnostics;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

#pragma warning disable BFM011 // These two are meant to have the same keys.
[BitfieldRecord("league:{page}", RecordsPerKey = 1000, Size = 8, MaxId = 9_999_999)]
public record struct Player([Bits("i32", "#0")] int Points, [Bits("i32", "#1")] int Balance);

/// <summary>The same records without MaxId, so that a query must find them with SCAN.</summary>
[BitfieldRecord("league:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct UnlistedPlayer([Bits("i32", "#0")] int Points, [Bits("i32", "#1")] int Balance);
#pragma warning restore BFM011

[BitfieldRecord("ladder:{page}", RecordsPerKey = 1000, Size = 8, MaxId = 9_999_999)]
public record struct Climber([Bits("u32", 0)] uint Points, [Bits("u32", 32)] DateTimeOffset ReachedAt);

internal static class QueryBenchmarks
{
    public const int Records = 10_000_000;
    private const int Pages = Records / 1000;
    private const string Loop = "parallel `MGET` and a loop";

    private static readonly long AllSolvent = Enumerable.Range(0, Records).Count(id => PlayerOf(id).Balance >= 0);
    private static readonly long AllBalances = Enumerable.Range(0, Records).Sum(id => (long)PlayerOf(id).Balance);
    private static readonly Func<UnlistedPlayer, bool> IsSolvent = player => player.Balance >= 0;

    public static async Task RunAsync(Bench bench)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var league = new PlayerRepository(store);
        await league.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, PlayerOf(id))));
        var standings = new Standings(Records);
        await FirstRunsAsync(bench, new(store));
        await TimeAsync(bench, league, standings);
        await HeldMemoryAsync(league, standings);
        await OtherClientAsync(bench, league, standings);
        await ScaleAsync(bench, league, standings);
        var ranking = await league.Points.RankAllAsync();
        await bench.Server.AskAsync("FLUSHALL");
        await RankLookUpBenchmarks.RunAsync(bench, ranking, standings);
        await bench.Server.AskAsync("FLUSHALL");
        await ThenByAsync(bench, scores: 5000);
        await ThenByAsync(bench, scores: 100);
    }

    // Both fields take any value, so that no branch on one can be predicted.
    public static Player PlayerOf(int id)
    {
        var bits = (ulong)(id + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 32)) * 0xD6E8FEB86659FD93;
        bits ^= bits >> 32;
        return new((int)(bits >> 32), (int)bits);
    }

    private static Work Top100(PlayerRepository league, Standings standings) =>
        Work.Returning(() => league.Points.TopAsync(100), standings.IsTop100);

    private static Work Ranking(PlayerRepository league, Standings standings) =>
        Work.Returning(() => league.Points.RankAllAsync(), standings.IsRanking);

    private static async Task TimeAsync(Bench bench, PlayerRepository league, Standings standings)
    {
        Contender[] loops =
        [
            new(Loop, Counting(() => CountByHandAsync(bench.Database, pagesPerRead: 32, readsInFlight: 4))),
            new(Loop, Counting(() => CountByHandAsync(bench.Database, pagesPerRead: 250, readsInFlight: 2))),
        ];
        var unlisted = new UnlistedPlayerRepository(league.Store);
        var count = Counting(() => league.CountAsync(player => player.Balance >= 0));
        var sum = Work.Returning(() => league.Balance.SumAsync(), sum => sum == AllBalances);
        var top = Top100(league, standings);

        // Without MaxId there is no target. The query must list the pages, whose names the peer knows.
        (Contender Query, double? AtMost)[] queries =
        [
            (new("Count 10,000,000 packed records with a filter", count), 1),
            (new("The same without `MaxId`", Counting(() => unlisted.CountAsync(IsSolvent))), null),
            (new("Sum a field of them", sum), 1.5),
            (new("Their top 100", top), 1),
            (
                new(
                    "The same without `MaxId`",
                    Work.Returning(() => unlisted.Points.TopAsync(100), standings.IsTop100)
                ),
                null
            ),
            (new("Rank them all", Ranking(league, standings)), 5),
        ];
        await bench.TimeAsync("Queries", [.. loops, .. queries.Select(each => each.Query)]);
        var strongest = loops.MinBy(loop => Report.Median(loop.Seconds))!;
        foreach (var (query, atMost) in queries)
        {
            Report.Time(query.Name, query, strongest, atMost);
        }

        double most = 0;
        foreach (var (query, _) in queries[..^1])
        {
            most = Math.Max(most, await AllocatedAsync(1, query.RunAsync));
        }

        Report.Row(
            "Most allocated by one of those counts, sums and top lists",
            Loop,
            $"{most / 1e6:0.0} MB",
            $"{await AllocatedAsync(1, strongest.RunAsync) / 1e6:0.0} MB",
            target: Report.Verdict("under 5 MB", most < 5e6)
        );

        static Work Counting(Func<Task<long>> count) => Work.Returning(count, solvent => solvent == AllSolvent);
    }

    /// <summary>Before the runtime has optimised either side. It must come before any other query of these records.</summary>
    private static async Task FirstRunsAsync(Bench bench, UnlistedPlayerRepository unlisted)
    {
        const int runs = 3;
        var solvent = AllSolvent;
        var ours = await MillisecondsAsync(() => unlisted.CountAsync(IsSolvent));
        var peer = await MillisecondsAsync(() => CountByHandAsync(bench.Database, pagesPerRead: 32, readsInFlight: 4));
        Report.Row(
            $"The first {runs} counts in a process, without `MaxId`",
            Loop,
            $"{ours:0} ms each",
            $"{peer:0} ms each",
            $"{ours / peer:0.00}x the time"
        );

        async Task<double> MillisecondsAsync(Func<Task<long>> count)
        {
            var start = Stopwatch.GetTimestamp();
            for (var run = 0; run < runs; run++)
            {
                Require(await count() == solvent, "the first counts are right");
            }

            return Stopwatch.GetElapsedTime(start).TotalMilliseconds / runs;
        }
    }

    private static async Task<long> CountByHandAsync(IDatabase database, int pagesPerRead, int readsInFlight)
    {
        var count = 0;
        await Parallel.ForEachAsync(
            Enumerable.Range(0, Pages).Chunk(pagesPerRead),
            new ParallelOptions { MaxDegreeOfParallelism = readsInFlight },
            async (pages, _) =>
            {
                var keys = Array.ConvertAll(pages, page => (RedisKey)$"league:{page}");
                foreach (var page in await database.StringGetAsync(keys))
                {
                    Interlocked.Add(ref count, Solvent(((ReadOnlyMemory<byte>)page).Span));
                }
            }
        );
        return count;

        static int Solvent(ReadOnlySpan<byte> page)
        {
            var count = 0;
            for (var at = 4; at < page.Length; at += 8)
            {
                count += BinaryPrimitives.ReadInt32BigEndian(page[at..]) >= 0 ? 1 : 0;
            }

            return count;
        }
    }

    private static async Task ThenByAsync(Bench bench, uint scores)
    {
        var ladder = new ClimberRepository(new RedisBitfieldStore(bench.Database));
        await ladder.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, ClimberOf(id))));
        var byPoints = new Standings(Records, id => -ClimberOf(id).Points);
        var thenByTime = new Standings(Records, id =>
            (-ClimberOf(id).Points << 32) + ClimberOf(id).ReachedAt.ToUnixTimeSeconds()
        );
        await bench.CompareTimeAsync(
            $"Rank 10,000,000 with {scores:N0} different scores, and `thenBy` a time",
            Work.Returning(
                () => ladder.Points.RankAllAsync(thenBy: ladder.ReachedAt),
                ranking => thenByTime.IsRanking(ranking, id => ClimberOf(id).Points)
            ),
            new(
                "without `thenBy`",
                Work.Returning(
                    () => ladder.Points.RankAllAsync(),
                    ranking => byPoints.IsRanking(ranking, id => ClimberOf(id).Points)
                )
            ),
            atMost: 1.5
        );

        // Each score is reached at any second of a season of 90 days.
        Climber ClimberOf(int id)
        {
            var (points, balance) = PlayerOf(id);
            var second = 1_767_225_600 + ((uint)balance % (90 * 86_400));
            return new((uint)points % scores, DateTimeOffset.FromUnixTimeSeconds(second));
        }
    }

    private static async Task HeldMemoryAsync(PlayerRepository league, Standings standings)
    {
        var peak = await MemoryWatch.PeakAsync(every: 10, async watch =>
        {
            var solvent = await league.CountAsync(player => player.Balance >= 0, watch);
            var sum = await league.Balance.SumAsync(watch);
            var top = await league.Points.TopAsync(100, progress: watch);
            Require(
                solvent == AllSolvent && sum == AllBalances && standings.IsTop100(top),
                "the watched queries are right"
            );
        });
        Report.Row(
            "Most live memory during a count, a sum and a top 100, beyond the client's pool",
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

    private static async Task OtherClientAsync(Bench bench, PlayerRepository league, Standings standings)
    {
        await using var connection = await bench.Server.ConnectAsync();
        var other = connection.GetDatabase();
        var increments = 0;
        var idle = await NinetyNinthAsync(Task.Delay(2000));
        var busy = await NinetyNinthAsync(Task.Run(QueryAsync));
        Report.Row(
            "99th percentile of another client's increments during queries",
            "when idle",
            $"{busy:0.00} ms",
            $"{idle:0.00} ms"
        );

        await bench.ReportSlowestCommandAsync("of a query", QueryAsync);

        async Task QueryAsync()
        {
            for (var run = 0; run < 20; run++)
            {
                Require(standings.IsTop100(await league.Points.TopAsync(100)), "the top 100 is right");
            }
        }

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
        await tenth.SetManyAsync(Enumerable.Range(0, Records / 10).Select(id => (id, PlayerOf(id))));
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
