using System.Collections.Concurrent;

namespace BitfieldMapper.Tests;

/// <summary>Following, trimming, and the list of followers.</summary>
public class FollowerTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory, EveryStore]
    public async Task A_follower_gets_each_record_s_changes_in_order_and_goes_on_where_it_stopped(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var purses = new GemPurseRepository(store);
        await Task.WhenAll(Enumerable.Range(0, 2500).Select(n => purses.Gems.IncrementAsync(n % 50, 1)));

        var changes = await store.TakeAsync("finance", 2500);
        await purses.Gems.IncrementAsync(7, 100);

        Assert.All(changes.GroupBy(change => change.RecordId), record =>
            Assert.Equal(Enumerable.Range(1, 50), record.Select(change => (int)change.After))
        );
        Assert.Equal(2500, changes.DistinctBy(change => change.Id).Count());
        Assert.Equal([await purses.ReadJournalAsync(7).FirstAsync()], await store.TakeAsync("finance", 1));
        Assert.Equal(2501, (await store.TakeAsync("another", 2501)).Count);
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task A_running_follower_gets_changes_in_streams_that_did_not_exist_yet(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var taking = store.TakeAsync("push", 2);
        await Wait.UntilAsync("it runs", async () => await store.ListJournalFollowersAsync() is [{ IsRunning: true }]);

        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        await new TillRepository(store).Coins.SetAsync(1, 6);

        Assert.Equal(["Coins 0>6", "Gems 0>5"], (await taking).Select(Journals.Show).Order());
    }

    [Theory, EveryStore]
    public async Task A_function_that_throws_ends_the_call_and_loses_nothing(StoreKind kind)
    {
        var store = await Journals.OpenInOneSlotAsync(kind);
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);

        // The follower would outlast this exception if it came from its own commands.
        var failure = new BitfieldConnectionException("Another store is down.");
        var thrown = await Record.ExceptionAsync(() => store.FollowJournalAsync("finance", (_, _) => throw failure));

        Assert.Same(failure, thrown);
        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(["Gems 0>5"], (await store.TakeAsync("finance", 1)).Select(Journals.Show));
    }

    [Theory, EveryStore]
    public async Task Of_several_with_one_name_one_follows_and_the_next_takes_over(StoreKind kind)
    {
        var store = await Journals.OpenInOneSlotAsync(kind);
        var purses = new GemPurseRepository(store);
        var seen = new ConcurrentQueue<(int Process, long After)>();
        CancellationTokenSource[] stops = [new(), new(), new()];
        var processes = stops
            .Select(
                (stop, process) =>
                    store.FollowJournalAsync(
                        "finance",
                        (changes, _) =>
                        {
                            changes.ToList().ForEach(change => seen.Enqueue((process, change.After)));
                            return Task.CompletedTask;
                        },
                        stop.Token
                    )
            )
            .ToArray();

        for (var turn = 1; turn <= 3; turn++)
        {
            for (var n = 0; n < 20; n++)
            {
                await purses.Gems.IncrementAsync(1, 1);
            }

            await Wait.UntilAsync("the changes have come", () => Task.FromResult(seen.Count >= turn * 20));
            var active = Assert.Single(seen.TakeLast(20).Select(item => item.Process).Distinct());
            await stops[active].CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => processes[active]);
        }

        Assert.Equal(Enumerable.Range(1, 60), seen.Select(item => (int)item.After));
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task The_trim_keeps_what_is_young_and_what_a_follower_needs(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store;
        var purses = new GemPurseRepository(store);
        await Task.WhenAll(Enumerable.Range(0, 500).Select(n => purses.Gems.IncrementAsync(n % 2, 1)));
        await store.TakeAsync("finance", 500);

        // On a cluster, the second is in a stream that the follower has never seen.
        await purses.Gems.IncrementAsync(1, 1);
        await purses.Gems.IncrementAsync(2, 1);

        Assert.Equal(0, await store.TrimJournalAsync(Hour));
        Assert.Equal(500, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(["Gems 250>251"], await purses.HistoryAsync(1));
        Assert.Equal(2, (await store.TakeAsync("finance", 2)).Count);
        await test.ElapseAsync(TimeSpan.FromMilliseconds(30));
        Assert.Equal(2, await store.TrimJournalAsync(TimeSpan.FromMilliseconds(20)));
    }

    [Theory, EveryStore]
    public async Task A_dead_follower_shows_its_lag_and_holds_the_trim_until_it_is_removed(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store.WithKeyPrefix("{a}:");
        const string name = "dead {x}*\n";
        using var stop = new CancellationTokenSource();
        var running = store.FollowJournalAsync(name, (_, _) => Task.CompletedTask, stop.Token);
        await Wait.UntilAsync("it runs", async () => await store.ListJournalFollowersAsync() is [_]);
        Assert.Equal([new(name, TimeSpan.Zero, IsRunning: true)], await store.ListJournalFollowersAsync());
        await Assert.ThrowsAsync<InvalidOperationException>(() => store.RemoveJournalFollowerAsync(name));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);

        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        await store.TakeAsync("alive", 1);
        await test.ElapseAsync(TimeSpan.FromMilliseconds(60));

        var followers = await store.ListJournalFollowersAsync();
        Assert.Equal([new("alive", TimeSpan.Zero, false), new(name, followers[1].Lag, false)], followers);
        Assert.InRange(followers[1].Lag, TimeSpan.FromMilliseconds(50), Hour);
        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.True(await store.RemoveJournalFollowerAsync(name));
        Assert.False(await store.RemoveJournalFollowerAsync(name));
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(["alive"], (await store.ListJournalFollowersAsync()).Select(follower => follower.Name));
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task A_history_longer_than_one_read_comes_whole(StoreKind kind)
    {
        var purses = new GemPurseRepository((await TestStore.OpenAsync(kind)).Store);
        for (var n = 0; n < 1100; n++)
        {
            await purses.Gems.IncrementAsync(1, 1);
        }

        Assert.Equal(
            Enumerable.Range(1, 1100).Reverse(),
            await purses.ReadJournalAsync(1).Select(change => (int)change.After).ToListAsync()
        );
    }

    [Fact]
    public async Task Bad_arguments_are_refused()
    {
        var store = new InMemoryBitfieldStore();

        await Assert.ThrowsAsync<ArgumentException>(() => store.FollowJournalAsync("", (_, _) => Task.CompletedTask));
        await Assert.ThrowsAsync<ArgumentException>(() => store.RemoveJournalFollowerAsync(new('x', 101)));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => store.TrimJournalAsync(-Hour));
        Assert.Throws<ArgumentOutOfRangeException>(() => new TillRepository(store).ReadJournalAsync(-1));
        Assert.Empty(await store.ListJournalFollowersAsync());
    }
}
