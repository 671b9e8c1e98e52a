using System.Diagnostics;

namespace BitfieldMapper.Benchmarks;

/// <summary>
/// Another way to do the same work. The target is the least ratio of our speed to its speed.
/// </summary>
internal sealed record Peer(string Name, Func<Task> RunAsync, double? Target = null);

/// <summary>
/// Times contenders in interleaved rounds, so that a slow moment of the machine falls on all of
/// them.
/// </summary>
internal sealed class Bench(RedisProcess server, ConnectionMultiplexer redis)
{
    public const int Callers = 128;

    private const int MinRounds = 15;
    private const int MaxRounds = 75;
    private static readonly TimeSpan Budget = TimeSpan.FromSeconds(20);
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(2);

    public RedisProcess Server => server;

    public ConnectionMultiplexer Redis => redis;

    public IDatabase Database { get; } = redis.GetDatabase();

    public BitfieldStore Store { get; } = new RedisBitfieldStore(redis.GetDatabase());

    /// <summary>128 callers share the calls, each awaiting one before it makes the next.</summary>
    public static Func<Task> Concurrently(int calls, Func<int, Task> call) =>
        () =>
            Task.WhenAll(
                Enumerable
                    .Range(0, Callers)
                    .Select(async caller =>
                    {
                        for (var i = caller; i < calls; i += Callers)
                        {
                            await call(i);
                        }
                    })
            );

    /// <summary>
    /// One command for each item, from the usual 128 callers and also in the way that goes fastest.
    /// </summary>
    public static Peer[] OneCommandEach(
        string command,
        int calls,
        Func<int, Task> call,
        double target
    ) =>
        [
            new($"{command} each, 128 in flight", Concurrently(calls, call), target),
            new($"{command} each, 10,000 in flight", Pipelined(calls, call), target),
        ];

    /// <summary>
    /// Sends 10,000 commands at a time without waiting, which is how hand-written bulk code goes
    /// fastest.
    /// </summary>
    public static Func<Task> Pipelined(int calls, Func<int, Task> call) =>
        async () =>
        {
            foreach (var window in Enumerable.Range(0, calls).Chunk(10_000))
            {
                await Task.WhenAll(Array.ConvertAll(window, i => call(i)));
            }
        };

    public static Func<Task> Locally(Action work) =>
        () =>
        {
            work();
            return Task.CompletedTask;
        };

    public static async Task CompareAsync(
        string work,
        long items,
        Func<Task> ours,
        params Peer[] peers
    )
    {
        var seconds = await TimeAsync([ours, .. peers.Select(peer => peer.RunAsync)]);
        foreach (var (peer, theirs) in peers.Zip(seconds.Skip(1)))
        {
            var (ratio, spread) = Ratio(theirs, seconds[0]);
            Row(
                work,
                peer.Name,
                Rate(items, seconds[0]),
                Rate(items, theirs),
                spread,
                peer.Target is { } target ? Verdict($"{target}x", ratio >= target) : ""
            );
        }
    }

    /// <summary>The time at ten times the size, against the time at the size.</summary>
    public static async Task ScaleAsync(
        string work,
        Func<Task> large,
        Func<Task> small,
        double? atMost = null
    )
    {
        var seconds = await TimeAsync([large, small]);
        var (ratio, spread) = Ratio(seconds[0], seconds[1]);
        Row(
            work,
            "a tenth as many",
            $"{Median(seconds[0]) * 1000:0.#} ms",
            $"{Median(seconds[1]) * 1000:0.#} ms",
            spread,
            atMost is null ? "about 10x" : Verdict($"at most {atMost}x", ratio <= atMost)
        );
    }

    public static async Task<double> AllocatedAsync(long items, Func<Task> run)
    {
        var before = GC.GetTotalAllocatedBytes(precise: true);
        await run();
        return (GC.GetTotalAllocatedBytes(precise: true) - before) / (double)items;
    }

    public static string Verdict(string target, bool met) => met ? target : $"{target}, **missed**";

    public static void Row(params string[] cells) =>
        Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>
    /// A contender that does other work than its peer makes the ratio meaningless.
    /// </summary>
    public static void Require(bool holds, string claim)
    {
        if (!holds)
        {
            throw new InvalidOperationException(
                $"The benchmark is wrong: it is not true that {claim}."
            );
        }
    }

    private static async Task<double[][]> TimeAsync(Func<Task>[] contenders)
    {
        foreach (var run in contenders)
        {
            for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp; )
            {
                await run();
            }
        }

        var (seconds, total) = (
            Array.ConvertAll(contenders, _ => new List<double>()),
            Stopwatch.StartNew()
        );
        for (
            var round = 0;
            round < MinRounds || (round < MaxRounds && total.Elapsed < Budget);
            round++
        )
        {
            // Each round starts with the next contender. No collection is forced in between: that
            // returns memory to the system, and the next turn would measure page faults that a
            // running server does not have.
            foreach (
                var who in Enumerable
                    .Range(round, contenders.Length)
                    .Select(turn => turn % contenders.Length)
            )
            {
                var start = Stopwatch.GetTimestamp();
                await contenders[who]();
                seconds[who].Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
            }
        }

        return Array.ConvertAll(seconds, times => times.ToArray());
    }

    private static (double Median, string Spread) Ratio(double[] numerators, double[] denominators)
    {
        double[] ratios = [.. numerators.Zip(denominators, (a, b) => a / b).Order()];
        return (
            Median(ratios),
            $"{Short(Median(ratios))}x ({Short(ratios[ratios.Length / 4])} to {Short(ratios[^(1 + (ratios.Length / 4))])})"
        );
    }

    private static double Median(double[] values) => values.Order().ElementAt(values.Length / 2);

    private static string Short(double value) =>
        value switch
        {
            >= 100 => $"{value:0}",
            >= 10 => $"{value:0.0}",
            _ => $"{value:0.00}",
        };

    private static string Rate(long items, double[] seconds) =>
        (items / Median(seconds)) switch
        {
            >= 1e9 and var rate => $"{Short(rate / 1e9)} G/s",
            >= 1e6 and var rate => $"{Short(rate / 1e6)} M/s",
            var rate => $"{Short(rate / 1e3)} k/s",
        };
}
