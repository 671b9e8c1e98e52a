using System.Diagnostics;
using System.Text.RegularExpressions;
using System.Threading.Channels;
using static BitfieldMapper.Benchmarks.JournalBenchmarks;

namespace BitfieldMapper.Benchmarks;

/// <summary>How fast a follower catches up, and what it costs while it waits.</summary>
internal static class FollowerBenchmarks
{
    private const int Changes = 1_000_000;
    private const int Ids = 10_000;

    // Enough for each of a cluster's slots to have a record.
    private const int IdsInEverySlot = 250_000;

    private static readonly TimeSpan IdleTime = TimeSpan.FromSeconds(30);

    public static async Task RunAsync(Bench bench)
    {
        await CatchUpAsync(bench);
        await bench.Server.AskAsync("FLUSHALL SYNC");
        await IdleAsync("one server", bench.Redis, [bench.Server], ids: Ids, keys: Ids + 1);
        await using var cluster = await RedisCluster.StartAsync();
        await IdleAsync(
            "three nodes with every slot in use",
            cluster.Connection,
            cluster.Nodes,
            IdsInEverySlot,
            keys: IdsInEverySlot + 16_384
        );
    }

    private static async Task CatchUpAsync(Bench bench)
    {
        foreach (var store in new[] { bench.Store, bench.Coalescing })
        {
            var wallets = await FillAsync(store, Ids);
            await Bench.Concurrently(Changes, i => BuyAsync(wallets, i % Ids))();
        }

        await Bench.Pipelined(Changes, i =>
            bench.Database.StreamAddAsync(
                "p:ledger",
                [
                    new("key", $"p:wallet:{i % Ids}"),
                    new("field", "Gems"),
                    new("before", GemsAfter(i / Ids)),
                    new("after", GemsAfter((i / Ids) + 1)),
                    new("note", Note),
                ]
            )
        )();

        await bench.CompareAsync(
            "Follow 1,000,000 changes",
            Changes,
            [
                new("", Summing(() => FollowAsync(bench.Store, progress: null))) { Target = 0.8 },
                new("written with `Coalesce`", Summing(() => FollowAsync(bench.Coalescing, progress: null))),
            ],
            new Contender("`XREADGROUP` and `XACK`, decoded by hand", Summing(() => ReadGroupAsync(bench.Database)))
        );
        var peak = await MemoryWatch.PeakAsync(every: 100, progress => FollowAsync(bench.Store, progress));
        Report.Row("Live memory meanwhile", "", $"{peak / 1e6:0.0} MB", "");

        static Work Summing(Func<Task<long>> run) => Work.Returning(run, spent => spent == 5L * Changes);
    }

    /// <summary>Returns the gems that were spent.</summary>
    private static async Task<long> FollowAsync(BitfieldStore store, IProgress<long>? progress)
    {
        long spent = 0;
        var count = 0;
        using var stop = new CancellationTokenSource();
        await store
            .FollowJournalAsync("finance", AddAsync, stop.Token)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await store.RemoveJournalFollowerAsync("finance");
        return spent;

        Task AddAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            spent += changes.Sum(change => change.Before - change.After);
            count += changes.Count;
            progress?.Report(count);
            return count == Changes ? stop.CancelAsync() : Task.CompletedTask;
        }
    }

    private static async Task<long> ReadGroupAsync(IDatabase database)
    {
        long spent = 0;
        await database.StreamCreateConsumerGroupAsync("p:ledger", "finance", StreamPosition.Beginning);
        while (await database.StreamReadGroupAsync("p:ledger", "finance", "worker", count: 1000) is [_, ..] entries)
        {
            var changes = Array.ConvertAll(entries, entry => new PeersChange(
                entry.Id!,
                entry.Values[0].Value!,
                entry.Values[1].Value!,
                (long)entry.Values[2].Value,
                (long)entry.Values[3].Value,
                entry.Values[4].Value!
            ));
            spent += changes.Sum(change => change.Before - change.After);
            await database.StreamAcknowledgeAsync("p:ledger", "finance", Array.ConvertAll(entries, entry => entry.Id));
        }

        await database.StreamDeleteConsumerGroupAsync("p:ledger", "finance");
        return spent;
    }

    private static async Task IdleAsync(
        string where,
        ConnectionMultiplexer redis,
        IReadOnlyList<RedisProcess> servers,
        int ids,
        int keys
    )
    {
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var wallets = new WalletRepository(store);
        await wallets.SetManyAsync(Enumerable.Range(0, ids).Select(id => (id, new Wallet(1000, 0))));
        var sizes = await Task.WhenAll(servers.Select(server => server.AskAsync("DBSIZE")));
        Bench.Require(sizes.Sum(size => int.Parse(size[1..], provider: null)) == keys, "each slot has a stream");

        var arrivals = Channel.CreateUnbounded<int>();
        using var stop = new CancellationTokenSource();
        var following = store.FollowJournalAsync(
            "push",
            (changes, token) => arrivals.Writer.WriteAsync(changes.Count, token).AsTask(),
            stop.Token
        );
        for (var count = 0; count < ids; )
        {
            count += await arrivals.Reader.ReadAsync();
        }

        await Task.Delay(TimeSpan.FromSeconds(3));
        var (ours, theirs) = (Environment.CpuUsage.TotalTime, await CpuTimeAsync(servers));
        await Task.Delay(IdleTime);
        (ours, theirs) = (Environment.CpuUsage.TotalTime - ours, await CpuTimeAsync(servers) - theirs);
        Report.Row(
            $"An idle follower on {where}: share of a core in the client, and in Redis",
            "",
            $"{100 * ours / IdleTime:0.0}% and {100 * theirs / IdleTime:0.0}%",
            ""
        );

        var delays = new List<double>();
        for (var id = 0; id < 40; id++)
        {
            await Task.Delay(Random.Shared.Next(500));
            await BuyAsync(wallets, id);
            var written = Stopwatch.GetTimestamp();
            await arrivals.Reader.ReadAsync();
            delays.Add(Stopwatch.GetElapsedTime(written).TotalMilliseconds);
        }

        Report.Row(
            "Its delay: the median and the longest of 40",
            "",
            $"{Report.Median(delays):0} ms and {delays.Max():0} ms",
            ""
        );
        await stop.CancelAsync();
        await following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ReadLagsAsync(store, servers);
    }

    private static async Task ReadLagsAsync(BitfieldStore store, IReadOnlyList<RedisProcess> servers)
    {
        const int Readings = 20;
        var before = await CpuTimeAsync(servers);
        for (var i = 0; i < Readings; i++)
        {
            var followers = await store.ListJournalFollowersAsync();
            Bench.Require(followers is [{ Lag.Ticks: 0 }], "the follower has caught up");
        }

        var each = (await CpuTimeAsync(servers) - before) / Readings;
        Report.Row("Redis's CPU time for one reading of its lag", "", $"{each.TotalMilliseconds:0.##} ms", "");
    }

    public static async Task<TimeSpan> CpuTimeAsync(IReadOnlyList<RedisProcess> servers)
    {
        var infos = await Task.WhenAll(servers.Select(server => server.AskAsync("INFO cpu")));
        var figures = Regex.Matches(string.Concat(infos), @"used_cpu_(?:sys|user):([\d.]+)");
        return TimeSpan.FromSeconds(figures.Sum(match => double.Parse(match.Groups[1].Value, provider: null)));
    }

    private sealed record PeersChange(string Id, string Key, string Field, long Before, long After, string Note);
}
