using System.Collections.Concurrent;
using StackExchange.Redis;
using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>Every kind of call. Each write has bits of its own, so that its claim can be checked alone.</summary>
internal sealed partial class Workload(IDatabase database)
{
    private const int Realms = 3;
    private const int Listed = 2500;
    private const int Traders = 8;
    private const long StartingGold = 1000;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private readonly BitfieldStore[] _stores = StoresOn(database);
    private int _lastId;
    private int _listings;

    /// <summary>A key of each realm.</summary>
    public static string[] Anchors => [.. Enumerable.Range(0, Realms).Select(realm => $"{PrefixOf(realm)}anchor")];

    public ConcurrentQueue<Claim> Claims { get; } = [];

    public int Listings => _listings;

    /// <summary>With and without coalescing and the client's retries. The first has neither.</summary>
    public static BitfieldStore[] StoresOn(IDatabase database)
    {
        var retrying = database.WithRetry(
            new RetryPolicy.Builder
            {
                MaxAttempts = 2,
                RetryDelay = TimeSpan.FromMilliseconds(150),
                JitterMax = TimeSpan.Zero,
            }
        );
        return
        [
            new RedisBitfieldStore(database),
            new RedisBitfieldStore(database, new() { Coalesce = true }),
            new RedisBitfieldStore(retrying),
            new RedisBitfieldStore(retrying, new() { Coalesce = true }),
        ];
    }

    public async Task PrepareAsync()
    {
        for (var realm = 0; realm < Realms; realm++)
        {
            var store = _stores[0].WithKeyPrefix(PrefixOf(realm));
            await store.WriteAsync("anchor", new byte[1]);
            await ListedIn(store).SetManyAsync(Enumerable.Range(0, Listed).Select(id => (id, new PlayerStats(1, 1))));
            await TradersIn(store)
                .SetManyAsync(Enumerable.Range(0, Traders).Select(id => (id, new Wallet(StartingGold, 0))));
        }
    }

    public Task WriteAsync(Random random)
    {
        var store = AnyStore(random);
        var id = Interlocked.Increment(ref _lastId);
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        var set = new IdSet(store, "set");
        var cells = new PackedArray(store, "cells", "u4", 10_000_000);
        var days = new DayCalendar(store, "days:{id}");
        var day = new DateOnly(2026, 1, 1);
        var loot = new PlayerStatsUpdate().IncrementGold(1).IncrementKills(1);
        return random.Next(17) switch
        {
            0 => ClaimAsync(
                "increment",
                () => players.Kills.IncrementAsync(id, 1),
                async () => await players.Kills.GetAsync(id)
            ),
            1 => ClaimAsync("packed increment", () => scores.Points.IncrementAsync(id, 1), Points),
            2 => ClaimAsync("update", () => players.UpdateAsync(id, loot), Looted),
            3 => ClaimAsync("update once", () => players.UpdateOnceAsync(id, loot, "token", Hour), Looted),
            4 => ClaimAsync(
                "update until known",
                () => Claim.UntilAppliedAsync(() => players.UpdateOnceAsync(id, loot, "token", Hour)),
                Looted
            ),
            5 => ClaimAsync("set", () => players.SetAsync(id, new(1, 1)), Looted),
            6 => ClaimAsync("create", () => players.TryCreateAsync(id, new(1, 1)), Looted),
            7 => ClaimAsync(
                "add to a set",
                () => set.AddAsync(id * 100L),
                async () => await set.ContainsAsync(id * 100L) ? 1 : 0
            ),
            8 => ClaimAsync("array", () => cells.IncrementAsync(id, 1), () => cells.GetAsync(id)),
            9 => ClaimAsync("calendar", () => days.MarkAsync(id, day), async () => await days.CountAsync(id, day, day)),
            10 => BatchAsync(new(store.WithKeyPrefix("sparse:")), id * 3, count: 3),
            11 => BatchAsync(new(store.WithKeyPrefix("dense:")), id * 200, count: 200),
            12 => DeleteAsync(players, id),
            _ => WriteMoreAsync(random, store, id),
        };

        async Task<long> Points() => await scores.Points.GetAsync(id);

        async Task<long> Looted() =>
            await players.GetAsync(id) is var player && player.Gold == player.Kills ? player.Kills : -1;
    }

    public async Task ListAsync(Random random)
    {
        var store = AnyStore(random);
        var listed = ListedIn(store);
        var copy = new ScoreRepository(store.WithKeyPrefix($"copy{Interlocked.Increment(ref _lastId)}:"));
        try
        {
            switch (random.Next(4))
            {
                case 0:
                    Assert.Equal(Listed, await listed.ExportAsync(Stream.Null));
                    break;
                case 1:
                    Assert.Equal(Listed, await listed.MigrateAsync(copy, player => new(player.Gold, 1)));
                    Claims.Enqueue(
                        new("migrate", Verdict.Applied, async () =>
                            (await copy.GetManyAsync(Enumerable.Range(0, Listed))).Min(score => score.Points)
                        )
                    );
                    break;
                default:
                    Assert.Equal(
                        Enumerable.Range(0, Listed),
                        (await listed.ScanAsync().ToListAsync()).Select(found => (int)(long)found.Id).Order()
                    );
                    break;
            }

            Interlocked.Increment(ref _listings);
        }
        catch (BitfieldException error) when (Claim.IsFault(error))
        {
            // A listing that throws claims nothing.
        }
    }

    /// <summary>Holds a scan of each realm open through a fault, which other listings meet only by chance.</summary>
    public async Task ScanAcrossAsync(Func<Task> fault)
    {
        var resume = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var scans = new List<Task>();
        for (var realm = 0; realm < Realms; realm++)
        {
            var started = new TaskCompletionSource();
            scans.Add(ScanAsync(realm, started));
            await Task.WhenAny(started.Task, scans[^1]);
        }

        await fault();
        resume.SetResult();
        await Task.WhenAll(scans);

        async Task ScanAsync(int realm, TaskCompletionSource started)
        {
            var ids = new List<int>();
            await foreach (var (id, _) in ListedIn(_stores[0].WithKeyPrefix(PrefixOf(realm))).ScanAsync())
            {
                started.TrySetResult();
                await resume.Task;
                ids.Add((int)(long)id);
            }

            Assert.Equal(Enumerable.Range(0, Listed), ids.Order());
        }
    }

    /// <summary>A realm's keys share a cluster slot.</summary>
    private static string PrefixOf(int realm) => $"{{realm{realm}}}:";

    private static PlayerStatsRepository ListedIn(BitfieldStore store) => new(store.WithKeyPrefix("listed:"));

    private static WalletRepository TradersIn(BitfieldStore store) => new(store.WithKeyPrefix("traders:"));

    private BitfieldStore AnyStore(Random random) => random.Pick(_stores).WithKeyPrefix(PrefixOf(random.Next(Realms)));

    private async Task ClaimAsync(string call, Func<Task> write, Func<Task<long>> count) =>
        Claims.Enqueue(new(call, await Claim.JudgeAsync(write), count));

    private async Task DeleteAsync(PlayerStatsRepository players, int id)
    {
        if (await Claim.JudgeAsync(() => players.SetAsync(id, new(1, 1))) == Verdict.Applied)
        {
            await ClaimAsync(
                "delete",
                () => players.DeleteAsync(id),
                async () => await players.ExistsAsync(id) ? 0 : 1
            );
        }
    }

    private async Task BatchAsync(ScoreRepository scores, int first, int count)
    {
        var batch = scores.CreateBatch();
        for (var i = 0; i < count; i++)
        {
            batch.Increment(scores.Points, first + i, 1);
        }

        BitfieldBatchException? failure = null;
        try
        {
            Assert.Empty((await batch.ExecuteAsync()).Refused);
        }
        catch (BitfieldBatchException error) when (Claim.IsFault(error.InnerException))
        {
            Assert.Empty(error.Refused);
            failure = error;
        }

        foreach (var i in new[] { 0, count - 1 })
        {
            var verdict = failure switch
            {
                _ when failure is null || failure.Applied.Contains(i) => Verdict.Applied,
                _ when failure.NotSent.Contains(i) => Verdict.NotApplied,
                _ => Verdict.Unknown,
            };
            Claims.Enqueue(new($"batch of {count}", verdict, async () => await scores.Points.GetAsync(first + i)));
        }
    }
}
