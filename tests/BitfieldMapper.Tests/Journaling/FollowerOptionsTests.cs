using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class FollowerOptionsTests
{
    private static readonly Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> Ignore = (_, _) =>
        Task.CompletedTask;

    [Theory, EveryStore]
    public async Task A_delivery_keeps_to_its_size_within_one_command_and_by_default(StoreKind kind)
    {
        var store = await Journals.OpenInOneSlotAsync(kind);
        await new TillRepository(store).SetManyAsync(Enumerable.Range(0, 2296).Select(id => (id, new Till(5))));

        var (deliveries, _) = await store.TakeSkippingAsync(2296, maxChanges: 7, _ => false);
        var sizes = new List<int>();
        using var stop = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync("default", CountAsync, stop.Token)
        );

        Assert.Equal(7, deliveries.Max(delivery => delivery.Count));
        Assert.Distinct(deliveries.SelectMany(delivery => delivery).Select(change => change.RecordId));
        Assert.InRange(sizes.Max(), 8, 1000);
        Assert.All(await store.ListJournalFollowersAsync(), follower => Assert.Equal(TimeSpan.Zero, follower.Lag));

        Task CountAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            sizes.Add(changes.Count);
            return sizes.Sum() == 2296 ? stop.CancelAsync() : Task.CompletedTask;
        }
    }

    [Theory, EveryStore]
    public async Task One_write_stays_together_and_is_skipped_alone(StoreKind kind)
    {
        var store = await Journals.OpenInOneSlotAsync(kind);
        var purses = new GemPurseRepository(store);

        // With Coalesce these share commands, and the first of each trade's entries may leave no row.
        await Task.WhenAll(Enumerable.Range(0, 60).Select(TradeAsync));
        var (deliveries, skipped) = await store.TakeSkippingAsync(150, maxChanges: 2, change =>
            change.RecordId == 3 * 41
        );

        Assert.Equal(["trade 41", "trade 41", "trade 41"], skipped.Select(change => change.Note));
        Assert.Equal(59, deliveries.Count);
        Assert.All(deliveries, delivery => Assert.Single(delivery.DistinctBy(change => change.Note)));

        Task TradeAsync(int n) =>
            store
                .CreateTransaction()
                .Update(purses, 3 * n, new GemPurseUpdate().IncrementGems(n % 2))
                .Update(purses, (3 * n) + 1, new GemPurseUpdate().IncrementGems(1))
                .Update(purses, (3 * n) + 2, new GemPurseUpdate().IncrementGems(1))
                .WithNote($"trade {n}")
                .ExecuteAsync();
    }

    [Fact]
    public async Task Writes_that_share_a_command_stay_apart_in_each_of_their_journals()
    {
        await using var test = await Proxied.StartAsync();
        var store = new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Coalesce = true });
        GemPurseRepository[] views = [new(store.WithKeyPrefix("a:")), new(store.WithKeyPrefix("b:"))];
        var trades = 0;

        await Wait.UntilAsync("some have shared a command", async () =>
        {
            await Task.WhenAll(Enumerable.Range(0, 20).Select(TradeAsync));
            return await test.Redis.GetDatabase().StreamLengthAsync("b:bitfield:journal") < trades;
        });

        foreach (var view in views)
        {
            var (deliveries, _) = await view.Store.TakeSkippingAsync(trades, maxChanges: 1, _ => false);
            Assert.Equal(trades, deliveries.Count);
        }

        Task TradeAsync(int id)
        {
            trades++;
            var earn = new GemPurseUpdate().IncrementGems(1);
            return store.CreateTransaction().Update(views[0], id, earn).Update(views[1], id, earn).ExecuteAsync();
        }
    }

    [Theory, EveryStore]
    public async Task A_write_that_is_not_skipped_whole_ends_the_call_and_comes_again(StoreKind kind)
    {
        var store = await Journals.OpenInOneSlotAsync(kind);
        var vaults = new VaultRepository(store);
        await vaults.Savings.SetAsync(1, 1);
        await vaults.UpdateAsync(2, new VaultUpdate().SetDebt(2).SetSavings(3));
        await vaults.Savings.SetAsync(3, 4);
        var failure = new BitfieldConnectionException("Another store is down.");
        var asked = new List<long>();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(10));
        var options = new JournalFollowerOptions
        {
            SkipAfterFailure = (change, _, _) =>
            {
                asked.Add(change.After);
                return Task.FromResult(change.After == 3);
            },
        };

        var thrown = await Record.ExceptionAsync(() =>
            store.FollowJournalAsync(
                "finance",
                (changes, _) => changes.Any(change => change.RecordId == 2) ? throw failure : Task.CompletedTask,
                options,
                stop.Token
            )
        );

        Assert.Same(failure, thrown);
        Assert.Equal([2, 3], asked);
        Assert.Equal([2, 3, 4], (await store.TakeAsync("finance", 3)).Select(change => change.After));
    }

    [Fact]
    public async Task A_write_that_fails_once_is_not_skipped()
    {
        var store = new InMemoryBitfieldStore();
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        var failures = 0;

        var (deliveries, skipped) = await store.TakeSkippingAsync(1, maxChanges: 10, _ => failures++ == 0);

        Assert.Single(deliveries);
        Assert.Empty(skipped);
    }

    [Fact]
    public async Task A_function_that_is_cancelled_has_nothing_skipped()
    {
        var store = new InMemoryBitfieldStore();
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        using var stop = new CancellationTokenSource();
        var options = new JournalFollowerOptions { SkipAfterFailure = (_, _, _) => Task.FromResult(true) };

        await Assert.ThrowsAsync<IOException>(() =>
            store.FollowJournalAsync("finance", FailAsync, options, stop.Token)
        );

        Assert.Single(await store.TakeAsync("finance", 1));

        async Task FailAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            await stop.CancelAsync();
            throw new IOException("The database's client reports a cancellation in its own way.");
        }
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Cluster])]
    public async Task Only_a_new_name_starts_at_the_newest(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var purses = new GemPurseRepository(store);
        await Task.WhenAll(Enumerable.Range(0, 20).Select(id => purses.Gems.SetAsync(id, 5)));
        var seen = new ConcurrentQueue<string>();

        // On a cluster, record 99 is in a stream that does not exist yet.
        await FollowAsync(total: 2, () => Task.WhenAll(purses.Gems.SetAsync(1, 6), purses.Gems.SetAsync(99, 7)));
        await Task.WhenAll(purses.Gems.SetAsync(2, 8), purses.Gems.SetAsync(98, 9));
        await FollowAsync(total: 4, () => Task.CompletedTask);

        Assert.Equal(["Gems 0>7", "Gems 0>9", "Gems 5>6", "Gems 5>8"], seen.Order());

        async Task FollowAsync(int total, Func<Task> write)
        {
            using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(60));
            var following = store.FollowJournalAsync("push", SeeAsync, new() { StartAtNewest = true }, stop.Token);
            await Wait.UntilAsync("it has started", async () =>
                (await new JournalUpkeep(store, default).ReadLeasesAsync()).Count > 0
            );
            await write();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => following);

            Task SeeAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
            {
                changes.Select(Journals.Show).ToList().ForEach(seen.Enqueue);
                return seen.Count >= total ? stop.CancelAsync() : Task.CompletedTask;
            }
        }
    }

    [Fact]
    public async Task A_start_at_the_newest_passes_over_nothing_once_another_process_has_started()
    {
        await using var test = await Proxied.StartAsync();
        await using var direct = await test.Server.ConnectAsync();
        var other = new RedisBitfieldStore(direct.GetDatabase());
        test.Proxy.Interfere = words =>
        {
            if (words.Contains("lastOld"))
            {
                direct.GetDatabase().HashSet("bitfield:journal:followers", "push", "0 other");
                new GemPurseRepository(other).Gems.SetAsync(1, 5).Wait();
            }

            return null;
        };
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(20));

        var thrown = await Record.ExceptionAsync(() =>
            test.Store.FollowJournalAsync(
                "push",
                (changes, _) => throw new IOException(Journals.Show(changes[0])),
                new() { StartAtNewest = true },
                stop.Token
            )
        );

        Assert.Equal("Gems 0>5", thrown?.Message);
    }

    [Fact]
    [Slow]
    public async Task A_start_at_the_newest_that_was_cut_off_loses_nothing_that_came_later()
    {
        var store = (await TestStore.OpenAsync(StoreKind.Cluster)).Store;
        var purses = new GemPurseRepository(store);
        await purses.Gems.SetAsync(1, 5);

        // It had put its cursor in this one stream.
        var stream = (
            await store.Backend.SendAsync(new ListStreams(new(store.Journal), purses.Table.Locate(1).Key), default)
        )[^1];
        var newest = await store.Backend.SendAsync(new FindLastOld(stream, TimeSpan.Zero), default);
        await store.Backend.SendAsync(new CreateCursor(stream, "push", newest!.Value), default);
        await purses.Gems.SetAsync(2, 6);
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(20));

        var thrown = await Record.ExceptionAsync(() =>
            store.FollowJournalAsync(
                "push",
                (changes, _) => throw new IOException(Journals.Show(changes[0])),
                new() { StartAtNewest = true },
                stop.Token
            )
        );

        Assert.Equal("Gems 0>6", thrown?.Message);
    }

    [Fact]
    public async Task A_follower_looks_as_often_as_it_is_told()
    {
        var timers = new FakeTimeProvider();
        var store = new InMemoryBitfieldStore(timers, new() { Timers = timers });
        var options = new JournalFollowerOptions { PollEvery = TimeSpan.FromSeconds(1) };
        var following = store.FollowJournalAsync("push", (_, _) => throw new IOException(), options);
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);

        await timers.PassAsync(TimeSpan.FromSeconds(0.8));
        Assert.False(following.IsCompleted);

        timers.Advance(TimeSpan.FromSeconds(0.2));
        await Assert.ThrowsAsync<IOException>(() => following.WaitAsync(TimeSpan.FromMinutes(1)));
    }

    [Fact]
    public async Task An_outage_is_reported_at_once_and_then_once_a_minute()
    {
        await using var test = await Proxied.StartAsync();
        var timers = new FakeTimeProvider();
        var store = new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Timers = timers });
        var attempts = 0;
        test.Proxy.Interfere = words =>
            words[0] == "XLEN" && ++attempts > 0 ? new(Runs: false, "LOADING the dataset") : null;
        var reports = new ConcurrentQueue<Exception>();
        using var stop = new CancellationTokenSource();
        var following = store.FollowJournalAsync("push", Ignore, new() { OnOutage = reports.Enqueue }, stop.Token);

        await PassUntilAsync(() => attempts >= 4);
        Assert.Contains("LOADING", Assert.Single(reports).Message);

        timers.Advance(TimeSpan.FromMinutes(1));
        await PassUntilAsync(() => reports.Count == 2);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => following);

        Task PassUntilAsync(Func<bool> condition) => Wait.UntilAsync("the follower has tried again", () =>
            {
                timers.Advance(TimeSpan.FromMilliseconds(250));
                return Task.FromResult(condition());
            });
    }

    [Fact]
    public async Task A_host_takes_the_options_and_logs_what_is_skipped()
    {
        var deliveries = new ConcurrentQueue<string>();
        var options = new JournalFollowerOptions
        {
            MaxChanges = 2,
            StartAtNewest = true,
            SkipAfterFailure = (_, _, _) => Task.FromResult(true),
        };
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddJournalFollower<TimeProvider>("audit", TakeAsync, options),
            "BitfieldMapper:InMemory=true"
        );
        await host.Purses.Gems.SetAsync(9, 5);
        await host.StartAsync();
        await Wait.UntilAsync("it runs", async () => await host.Store.ListJournalFollowersAsync() is [_]);
        await host.Purses.SetManyAsync(Enumerable.Range(1, 8).Select(id => (id, new GemPurse(5))));

        await host.RunUntilAsync("the last has come", () => deliveries.Any(ids => ids.EndsWith('8')), stepSeconds: 0);

        Assert.Equal("1245678", string.Concat(deliveries));
        Assert.InRange(deliveries.Max(ids => ids.Length), 1, 2);
        Assert.Matches(
            "'audit' .* GemPurse.Gems in the record '3', which SkipAfterFailure",
            Assert.Single(host.Log.Problems)
        );

        Task TakeAsync(TimeProvider _, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            var ids = string.Concat(changes.Select(change => change.RecordId));
            deliveries.Enqueue(ids.Contains('3') ? throw new InvalidDataException() : ids);
            return Task.CompletedTask;
        }
    }

    [Fact]
    public async Task Bad_options_are_refused_and_older_calls_still_compile()
    {
        var store = new InMemoryBitfieldStore();

        Assert.Throws<ArgumentOutOfRangeException>("MaxChanges", () => new JournalFollowerOptions { MaxChanges = 0 });
        Assert.All([TimeSpan.Zero, TimeSpan.FromDays(2)], interval =>
            Assert.Throws<ArgumentOutOfRangeException>("PollEvery", () =>
                new JournalFollowerOptions { PollEvery = interval }
            )
        );
        await Assert.ThrowsAsync<ArgumentNullException>("options", () =>
            store.FollowJournalAsync("push", Ignore, null!)
        );
        await Assert.ThrowsAsync<ArgumentException>("name", () => store.FollowJournalAsync("", Ignore, default));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync("push", Ignore, new(true))
        );
    }
}
