using System.Diagnostics;
using System.Runtime;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Benchmarks;

/// <summary>
/// Times contenders in interleaved rounds, so that a slow moment of the machine falls on all of them.
/// </summary>
/// <remarks>
/// Each contender writes keys of its own, so a check of its results cannot pass on another's work.
/// Its first run and a last one are checked, and not timed.
/// </remarks>
internal sealed class Bench(RedisProcess server, ConnectionMultiplexer redis)
{
    public const int Callers = 128;

    private const int MinRounds = 15;
    private const int MaxRounds = 75;
    private const int StrayMethods = 20;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(6);
    private static readonly TimeSpan WarmUpTurn = TimeSpan.FromSeconds(0.4);
    private static readonly TimeSpan LongestWarmUp = TimeSpan.FromSeconds(12);

    public RedisProcess Server => server;

    public ConnectionMultiplexer Redis => redis;

    /// <summary>Hand-written peers start their keys with <c>p:</c>.</summary>
    public IDatabase Database { get; } = redis.GetDatabase();

    public BitfieldStore Store { get; } = new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "a:" });

    public BitfieldStore Coalescing { get; } =
        new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "b:", Coalesce = true });

    /// <summary>The peers' keys, to fill and to check.</summary>
    public BitfieldStore Peers { get; } = new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "p:" });

    /// <summary>The callers share the calls, each awaiting one before it makes the next.</summary>
    public static Func<Task> Concurrently(int calls, Func<int, Task> call, int callers = Callers) =>
        () =>
            Task.WhenAll(
                Enumerable
                    .Range(0, callers)
                    .Select(async caller =>
                    {
                        for (var i = caller; i < calls; i += callers)
                        {
                            await call(i);
                        }
                    })
            );

    /// <summary>Sends 10,000 commands at a time without waiting.</summary>
    public static Func<Task> Pipelined(int calls, Func<int, Task> call) =>
        async () =>
        {
            foreach (var group in Enumerable.Range(0, calls).Chunk(10_000))
            {
                await Task.WhenAll(Array.ConvertAll(group, i => call(i)));
            }
        };

    public static Func<Task> Locally(Action work) =>
        () =>
        {
            work();
            return Task.CompletedTask;
        };

    public static async Task<double> AllocatedAsync(long items, Func<Task> run)
    {
        var before = GC.GetTotalAllocatedBytes(precise: true);
        await run();
        return (GC.GetTotalAllocatedBytes(precise: true) - before) / (double)items;
    }

    /// <summary>A contender that does other work than its peer makes the ratio meaningless.</summary>
    public static void Require(bool holds, string claim)
    {
        if (!holds)
        {
            throw new InvalidOperationException($"The benchmark is wrong: it is not true that {claim}.");
        }
    }

    public BitfieldStore Open(string prefix, bool coalesce) =>
        new RedisBitfieldStore(Database, new() { KeyPrefix = prefix, Coalesce = coalesce });

    public Task FlushAsync() => server.AskAsync("FLUSHALL SYNC");

    /// <summary>Each of ours against the peer that turns out fastest, and the first of ours against the rest.</summary>
    public async Task CompareAsync(string work, long items, Contender[] ours, params Contender[] peers)
    {
        await TimeAsync(work, [.. ours, .. peers]);
        Contender[] fastestFirst = [.. peers.OrderBy(peer => Report.Median(peer.Seconds))];
        foreach (var contender in ours)
        {
            Report.Speed(work, items, contender, fastestFirst[0], isStrongest: true);
        }

        foreach (var peer in fastestFirst.Skip(1))
        {
            Report.Speed(work, items, ours[0], peer, isStrongest: false);
        }
    }

    public async Task CompareTimeAsync(string work, Work run, Contender peer, double? atMost = null)
    {
        var ours = new Contender("", run);
        await TimeAsync(work, ours, peer);
        Report.Time(work, ours, peer, atMost);
    }

    /// <summary>The time at ten times the size, against the time at the size.</summary>
    public Task ScaleAsync(string work, Work large, Work small, double? atMost = null) =>
        CompareTimeAsync(work, large, new("a tenth as many", small), atMost);

    /// <summary>What a flush frees, so that the connection's buffers, which the writes grow, are not counted.</summary>
    public async Task<double> BytesEachAsync(long items, Work write)
    {
        await FlushAsync();
        Require(await write.RunAndCheckAsync(1), "all that is measured was stored");
        var transaction = Database.CreateTransaction();
        var full = transaction.ExecuteAsync("INFO", "memory");
        _ = transaction.ExecuteAsync("FLUSHALL", "SYNC");
        var empty = transaction.ExecuteAsync("INFO", "memory");
        await transaction.ExecuteAsync();
        return (Figure(await full, "used_memory") - Figure(await empty, "used_memory")) / items;
    }

    /// <summary>How long the server's slowest kind of command takes during some work.</summary>
    public async Task ReportSlowestCommandAsync(string during, Func<Task> run)
    {
        await server.AskAsync("CONFIG RESETSTAT");
        await run();
        var (name, microseconds) = Regex
            .Matches(await server.AskAsync("INFO latencystats"), @"usec_(\w+):.*p99\.9=([\d.]+)")
            .Select(match => (match.Groups[1].Value, Time: double.Parse(match.Groups[2].Value, provider: null)))
            .MaxBy(command => command.Time);
        Report.Row(
            $"99.9th percentile of the server's time for the slowest command {during}, `{name.ToUpperInvariant()}`",
            "",
            $"{microseconds / 1000:0.00} ms",
            "",
            target: Report.Verdict("about 1 ms", microseconds < 1500)
        );
    }

    public Task TimeAsync(string work, params Contender[] contenders) => TimeAsync(work, MinRounds, contenders);

    public async Task TimeAsync(string work, int minRounds, params Contender[] contenders)
    {
        await CheckAsync(work, contenders);
        await WarmUpAsync(contenders);
        var total = Stopwatch.StartNew();
        for (var round = 0; round < minRounds || (round < MaxRounds && total.Elapsed < Budget); round++)
        {
            // A turn leaves the thread pool and the heap in its own state, so nobody keeps a
            // predecessor. No collection is forced in between: that returns memory to the system, and
            // the next turn would measure page faults that a running server does not have.
            foreach (var contender in contenders.Shuffle())
            {
                var serverBefore = await ServerSecondsAsync();
                var start = Stopwatch.GetTimestamp();
                await contender.RunAsync();
                contender.Seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
                contender.ServerSeconds += await ServerSecondsAsync() - serverBefore;
            }
        }

        await CheckAsync(work, contenders);
    }

    /// <summary>With both cores busy, the runtime can take many seconds to optimise what has become hot.</summary>
    private static async Task WarmUpAsync(Contender[] contenders)
    {
        var total = Stopwatch.StartNew();
        long compiled;
        do
        {
            compiled = JitInfo.GetCompiledMethodCount();
            foreach (var contender in contenders)
            {
                for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUpTurn; )
                {
                    await contender.RunAsync();
                }
            }
        } while (JitInfo.GetCompiledMethodCount() - compiled > StrayMethods && total.Elapsed < LongestWarmUp);
    }

    private static async Task CheckAsync(string work, Contender[] contenders)
    {
        foreach (var contender in contenders)
        {
            var name = contender.Name == "" ? "ours" : contender.Name;
            Require(await contender.RunAndCheckAsync(), $"{name} gets '{work}' right");
        }
    }

    private static double Figure(RedisResult info, string name) =>
        double.Parse(Regex.Match($"{info}", $@"{name}:([\d.]+)").Groups[1].Value, provider: null);

    private async Task<double> ServerSecondsAsync()
    {
        var infos = await Task.WhenAll(redis.GetServers().Select(node => node.ExecuteAsync("INFO", "cpu")));
        return infos.Sum(info => Figure(info, "used_cpu_sys") + Figure(info, "used_cpu_user"));
    }
}
