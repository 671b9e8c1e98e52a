using System.Collections.Concurrent;
using BitfieldMapper.Stages;

namespace BitfieldMapper.Tests;

/// <summary>
/// Callers that send each attempt to any process of the fleet, as a load balancer does, and book what they are told. A
/// call that is not retried either keeps its record's worth, or has a record to itself.
/// </summary>
internal sealed class Players : IAsyncDisposable
{
    private const int Callers = 16;
    private const int BusyIds = 4;
    private const int FirstUnusedId = 100_000;
    private const long Fortune = 100_000;

    private readonly ConcurrentDictionary<Verdict, int> _verdicts = [];
    private readonly ConcurrentDictionary<(Stage First, Stage Again), int> _repeats = [];
    private readonly CancellationTokenSource _stop = new();
    private readonly int[] _rounds = new int[Callers];
    private readonly Fleet _fleet;
    private readonly Ledger _ledger;
    private int _lastId = FirstUnusedId;
    private int _emptied;
    private int _fortunes;

    public Players(Fleet fleet, Ledger ledger, int seed)
    {
        _fleet = fleet;
        _ledger = ledger;
        Traffic = new(
            [
                .. Enumerable
                    .Range(0, Callers)
                    .Select(caller => Task.Run(() => PlayAsync(caller, new((seed * 1000) + caller)))),
            ],
            [.. Enumerable.Range(0, Purse.Realms).Select(realm => $"{Purse.PrefixOf(realm)}hero:0")],
            verdict => _verdicts.GetValueOrDefault(verdict)
        );
    }

    public Traffic Traffic { get; }

    /// <summary>Waits until each serving stage has repeated more of each one's tokens.</summary>
    public async Task UntilTokensCrossAsync()
    {
        var stages = Array.ConvertAll(_fleet.Serving, process => process.Stage);
        var goals = stages
            .SelectMany(first => stages.Select(again => (first, again)))
            .Distinct()
            .ToDictionary(pair => pair, pair => _repeats.GetValueOrDefault(pair) + 20);
        await UntilAsync("the stages repeat each other's tokens", () =>
            goals.All(goal => _repeats.GetValueOrDefault(goal.Key) >= goal.Value)
        );
    }

    public Task UntilGoldSwingsAsync()
    {
        var emptied = _emptied;
        var fortunes = _fortunes;
        return UntilAsync("gold falls to zero and passes the old limit", () =>
            _emptied > emptied && _fortunes > fortunes
        );
    }

    /// <summary>A token may cross one deploy, but not two.</summary>
    public Task UntilOpenCallsEndAsync()
    {
        int[] before = [.. _rounds];
        return UntilAsync("the open calls end", () => _rounds.Zip(before).All(rounds => rounds.First > rounds.Second));
    }

    /// <summary>Lets each caller end its call, and throws what any has failed with.</summary>
    public async Task StopAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(Traffic.Callers);
    }

    public async ValueTask DisposeAsync()
    {
        // After a failure the callers may fail too, which must not hide the first one.
        await Task.WhenAny(StopAsync());
        _stop.Dispose();
    }

    private static Purse BusyPurse(Random random, int realm) =>
        new(realm, IsPacked: random.Next(2) == 0, random.Next(BusyIds));

    // Few and round, so that gold often comes to exactly zero.
    private static long AnyAmount(Random random) =>
        random.Next(20) == 0 ? Fortune : random.Pick(-300, -200, -100, -100, 100, 200);

    private async Task UntilAsync(string what, Func<bool> condition)
    {
        await Traffic.UntilAsync(what, () => Task.FromResult(condition()));
        await Task.WhenAll(Traffic.Callers.Where(caller => caller.IsCompleted));
    }

    private async Task PlayAsync(int caller, Random random)
    {
        while (!_stop.IsCancellationRequested)
        {
            var purse = BusyPurse(random, random.Next(Purse.Realms));
            await (caller == 0 ? VisitAsync(random, purse.Realm) : TakeTurnAsync(random, purse));
            _rounds[caller]++;
            await Task.Delay(random.Next(20));
        }
    }

    // An open slot holds up every call with a token, and lasts until it has redirected a call. So
    // one caller only asks for a record that does not exist.
    private async Task VisitAsync(Random random, int realm) =>
        await TryAsync(random, new(JobKind.Modify, new(realm, IsPacked: false, FirstUnusedId - 1)));

    private Task TakeTurnAsync(Random random, Purse purse) =>
        random.Next(10) switch
        {
            0 => TryAsync(random, new(JobKind.Withdraw, purse, AnyAmount(random))),
            1 => TryAsync(random, new(JobKind.Batch, purse, 100)),
            2 => TryAsync(random, new(JobKind.Modify, purse)),
            3 => IncrementAsync(random, purse, AnyAmount(random)),
            4 or 5 or 6 => TransferAsync(random, purse, random.Pick(100, 200)),
            _ => EarnAsync(random, purse, AnyAmount(random)),
        };

    private async Task EarnAsync(Random random, Purse purse, long amount)
    {
        if (await OnceAsync(random, new(JobKind.EarnOnce, purse, amount)))
        {
            _ledger.Add(purse, amount);
        }
    }

    private async Task TransferAsync(Random random, Purse payer, long amount)
    {
        var payee = BusyPurse(random, payer.Realm);
        if (await OnceAsync(random, new(JobKind.TransferOnce, payer, amount) { Payee = payee }))
        {
            _ledger.Add(payer, -amount);
            _ledger.Add(payee, amount);
        }
    }

    private async Task IncrementAsync(Random random, Purse neighbour, long amount)
    {
        const long Start = 200;
        var purse = neighbour with { Id = Interlocked.Increment(ref _lastId) };
        await EarnAsync(random, purse, Start);
        var (verdict, result) = await TryAsync(random, new(JobKind.Increment, purse, amount));
        if (verdict == Verdict.Unknown)
        {
            _ledger.AddUnknown(purse, amount);
        }
        else if (result.Applied)
        {
            Assert.Equal(Start + amount, result.Gold);
            _ledger.Add(purse, amount);
        }
    }

    /// <summary>Returns whether it applied. A repeat on any process must say the same.</summary>
    private async Task<bool> OnceAsync(Random random, Job job)
    {
        job = job with { Token = Guid.NewGuid().ToString() };
        var first = await UntilKnownAsync(random, job);
        var again = await UntilKnownAsync(random, job);
        Assert.True(first.Result == again.Result, $"{job} gave {first}, and then {again}.");
        _repeats.AddOrUpdate((first.Stage, again.Stage), 1, (_, count) => count + 1);
        if (first.Result is { Applied: true, Gold: 0 })
        {
            Interlocked.Increment(ref _emptied);
        }
        else if (first.Result is { Applied: true, Gold: > ushort.MaxValue })
        {
            Interlocked.Increment(ref _fortunes);
        }

        return first.Result.Applied;
    }

    private async Task<(Stage Stage, Result Result)> UntilKnownAsync(Random random, Job job)
    {
        (Stage, Result) known = default;
        await Claim.UntilAppliedAsync(
            async () =>
            {
                var process = random.Pick(_fleet.Serving);
                known = (process.Stage, await process.AskAsync(job));
            },
            Note
        );
        return known;
    }

    private async Task<(Verdict Verdict, Result Result)> TryAsync(Random random, Job job)
    {
        Result result = default;
        var verdict = await Claim.JudgeAsync(async () => result = await random.Pick(_fleet.Serving).AskAsync(job));
        Note(verdict);
        return (verdict, result);
    }

    private void Note(Verdict verdict) => _verdicts.AddOrUpdate(verdict, 1, (_, count) => count + 1);
}
