using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>Every typed write leaves an entry for each journaled value that it changes.</summary>
public class JournalWriteTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static readonly Vault FullVault = new(long.MinValue, long.MaxValue, -100, [1, 0, 31], Perks.Bank, 9);

    [Theory, EveryStore]
    public async Task An_entry_says_what_changed_when_and_why(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var purses = new GemPurseRepository(test.Store);
        await purses.Gems.SetAsync("a:{b}%", 600);
        await purses.UpdateAsync(
            "a:{b}%",
            new GemPurseUpdate().IncrementGems(-500).IncrementXp(1).WithNote("shop:sword")
        );

        var changes = await purses.ReadJournalAsync("a:{b}%").ToListAsync();

        var expected = new BitfieldChange
        {
            Id = changes[0].Id,
            At = changes[0].At,
            Record = "GemPurse",
            KeyPattern = "purse:*",
            RecordId = "a:{b}%",
            Field = "Gems",
            Before = 600,
            After = 100,
            Note = "shop:sword",
        };
        Assert.Equal(expected, changes[0]);
        Assert.Equal("Gems 0>600", Journals.Show(changes[1]));
        Assert.Equal(2, changes.DistinctBy(change => change.Id).Count());
        Assert.Equal(test.Now, changes[0].At, TimeSpan.FromMinutes(1));
    }

    [Theory, EveryStore]
    public async Task Field_calls_leave_entries(StoreKind kind)
    {
        var vaults = new VaultRepository((await TestStore.OpenAsync(kind)).Store);

        // A shape runs in plan.lua the first time, and then in its own script.
        for (var id = 0; id < 3; id++)
        {
            Assert.Equal(-5, await vaults.Debt.SetAsync(id, long.MinValue));
            Assert.Equal(-1, await vaults.Debt.IncrementAsync(id, long.MaxValue));
            await vaults.Savings.RaiseAsync(id, (1L << 53) + 1);
            await vaults.Savings.TryIncrementAsync(id, -1);
            Assert.Equal(-100, await vaults.Karma.IncrementAsync(id, -500, Overflow.Saturate));
            await vaults.Items.SetAsync(id, [1, 0, 3]);
            await vaults.Items.IncrementAsync(id, 1, 31);
            await vaults.Perks.AddAsync(id, Perks.Bank | Perks.Mount);
            await vaults.Perks.RemoveAsync(id, Perks.Mount);
            await vaults.Visits.IncrementAsync(id, 1);

            Assert.Equal(
                [
                    $"Debt -5>{long.MinValue}",
                    $"Debt {long.MinValue}>-1",
                    "Savings 0>9007199254740993",
                    "Savings 9007199254740993>9007199254740992",
                    "Karma 7>-100",
                    "Items[0] 0>1",
                    "Items[2] 0>3",
                    "Items[1] 0>31",
                    "Perks 0>9",
                    "Perks 9>8",
                ],
                await vaults.HistoryAsync(id)
            );
        }
    }

    [Theory, EveryStore]
    public async Task Counts_leave_their_stored_numbers_under_their_key_parts(StoreKind kind)
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UnixEpoch.AddDays(20_000));
        var store = (await TestStore.OpenAsync(kind, time: clock)).Store;
        var passes = new SeasonPassRepository(store, season: 3);
        var now = clock.GetUtcNow().ToUnixTimeMilliseconds();

        Assert.Equal(6, (await passes.Tickets.TrySpendAsync(1, 4)).Left);
        Assert.False((await passes.Tickets.TrySpendAsync(1, 7)).Spent);
        await passes.Tickets.RestoreAsync(1, 1);
        await passes.Claims.IncrementAsync(1, 2);

        Assert.Equal(
            [$"Tickets 0>{now + 240_000}", $"Tickets {now + 240_000}>{now + 180_000}", $"Claims 0>{(20_000 << 8) + 2}"],
            await passes.HistoryAsync(1)
        );
        Assert.Equal("pass:3:*", (await passes.ReadJournalAsync(1).FirstAsync()).KeyPattern);
        Assert.Empty(await new SeasonPassRepository(store, season: 4).HistoryAsync(1));
    }

    [Theory, EveryStore]
    public async Task Whole_records_start_from_and_return_to_their_initial_values(StoreKind kind)
    {
        var vaults = new VaultRepository((await TestStore.OpenAsync(kind)).Store);
        string[] filling =
        [
            $"Debt -5>{long.MinValue}",
            $"Savings 0>{long.MaxValue}",
            "Karma 7>-100",
            "Items[0] 0>1",
            "Items[2] 0>31",
            "Perks 0>8",
        ];
        string[] emptying =
        [
            $"Debt {long.MinValue}>-5",
            $"Savings {long.MaxValue}>0",
            "Karma -100>7",
            "Items[0] 1>0",
            "Items[2] 31>0",
            "Perks 8>0",
        ];

        Assert.True(await vaults.TryCreateAsync(1, FullVault, Hour));
        Assert.False(await vaults.TryCreateAsync(1, FullVault with { Debt = 1 }));
        Assert.NotNull(await vaults.TimeToLiveAsync(1));
        Assert.True(await vaults.DeleteAsync(1));
        Assert.False(await vaults.DeleteAsync(1));
        Assert.False(await vaults.ExistsAsync(1));
        await vaults.SetAsync(1, FullVault);
        await vaults.ModifyAsync(1, vault => vault with { Karma = 5, Visits = 1 });

        string[] expected = [.. filling, .. emptying, .. filling, "Karma -100>5"];
        Assert.Equal(expected, await vaults.HistoryAsync(1));
    }

    [Theory, EveryStore]
    public async Task Refusals_replays_and_writes_that_change_nothing_leave_no_entry(StoreKind kind)
    {
        var purses = new GemPurseRepository((await TestStore.OpenAsync(kind)).Store);
        for (var id = 0; id < 3; id++)
        {
            await purses.UpdateOnceAsync(id, new GemPurseUpdate().IncrementGems(5).WithNote("first"), "t", Hour);

            // The note is no part of the fingerprint.
            var repeat = await purses.UpdateOnceAsync(
                id,
                new GemPurseUpdate().IncrementGems(5).WithNote("again"),
                "t",
                Hour
            );
            var refused = await purses.UpdateAsync(id, new GemPurseUpdate().IncrementGems(-6));
            await purses.Gems.SetAsync(id, 5);
            await purses.UpdateAsync(id, new GemPurseUpdate().IncrementGems(1).IncrementGems(-1));
            await purses.SetAsync(id, new(Gems: 5, Xp: 9));

            Assert.True(repeat.Replayed);
            Assert.False(refused.Applied);
            Assert.Equal(["Gems 0>5 first"], await purses.HistoryAsync(id));
        }
    }

    [Theory, EveryStore]
    public async Task A_transaction_gives_its_note_to_updates_without_one_in_each_journal(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{game}:");
        var purses = new GemPurseRepository(store);
        var tills = new TillRepository(store.WithKeyPrefix("shop:"));
        for (var id = 0; id < 6; id += 2)
        {
            await store
                .CreateTransaction()
                .Update(purses, id, new GemPurseUpdate().IncrementGems(9))
                .Update(purses, id, new GemPurseUpdate().IncrementGems(-2))
                .Update(purses, id + 1, new GemPurseUpdate().IncrementGems(1).WithNote("own"))
                .Update(tills, id, new TillUpdate().IncrementCoins(3))
                .WithNote("gift")
                .ExecuteAsync();

            Assert.Equal(["Gems 0>7 gift"], await purses.HistoryAsync(id));
            Assert.Equal(["Gems 0>1 own"], await purses.HistoryAsync(id + 1));
            Assert.Equal(["Coins 0>3 gift"], await tills.HistoryAsync(id));
            Assert.NotEqual(
                (await purses.ReadJournalAsync(id).SingleAsync()).Id,
                (await tills.ReadJournalAsync(id).SingleAsync()).Id
            );
        }

        Assert.Equal(6, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(3, await tills.Store.TrimJournalAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task A_transaction_refuses_to_fold_different_notes()
    {
        var store = new InMemoryBitfieldStore();
        var purses = new GemPurseRepository(store);
        var transaction = store
            .CreateTransaction()
            .Update(purses, 1, new GemPurseUpdate().IncrementXp(1).WithNote("of no journaled field"))
            .Update(purses, 1, new GemPurseUpdate().IncrementGems(9).WithNote("a"));
        await transaction.ExecuteAsync();

        transaction.Update(purses, 1, new GemPurseUpdate().IncrementGems(1).WithNote("b"));
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => transaction.ExecuteAsync());

        Assert.Contains("different notes", error.Message);
        Assert.Equal(["Gems 0>9 a"], await purses.HistoryAsync(1));
    }

    [Theory, EveryStore]
    public async Task A_batch_leaves_an_entry_for_each_write_even_in_a_crowded_page(StoreKind kind)
    {
        var tills = new TillRepository((await TestStore.OpenAsync(kind)).Store);
        var batch = tills.CreateBatch();
        for (var id = 0; id < 250; id++)
        {
            batch.Increment(tills.Sales, id, 1);
            batch.Increment(tills.Coins, id, 2, Overflow.Wrap);
            batch.Increment(tills.Coins, id, 3, Overflow.Wrap);
            batch.Increment(tills.Coins, id, -9);
            batch.Update(id, new TillUpdate().IncrementCoins(-1).WithNote("fee"));
            batch.Set(tills.Coins, id, 7);
            batch.Set(id, new(Coins: id + 8));
        }

        Assert.Equal(250, (await batch.ExecuteAsync()).Refused.Count);

        foreach (var id in new[] { 0, 199, 200, 249 })
        {
            Assert.Equal(
                ["Coins 0>2", "Coins 2>5", "Coins 5>4 fee", "Coins 4>7", $"Coins 7>{id + 8}"],
                await tills.HistoryAsync(id)
            );
        }
    }

    [Theory, EveryStore]
    public async Task A_batch_keeps_the_notes_of_updates_that_need_the_time(StoreKind kind)
    {
        var passes = new SeasonPassRepository((await TestStore.OpenAsync(kind)).Store, season: 1);
        var batch = passes.CreateBatch();
        batch.Update(1, new SeasonPassUpdate().SpendTickets(1).WithNote("a"));
        batch.Update(1, new SeasonPassUpdate().SpendTickets(1).WithNote("b"));
        await batch.ExecuteAsync();

        Assert.Equal(["b", "a"], await passes.ReadJournalAsync(1).Select(change => change.Note!).ToArrayAsync());
    }

    [Theory, EveryStore]
    public async Task Bulk_calls_imports_and_migrations_leave_entries(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var purses = new GemPurseRepository(test.Store);
        var tills = new TillRepository(test.Store);
        var ids = Enumerable.Range(0, 210).ToList();
        await purses.SetManyAsync(ids.Select(id => (id, new GemPurse(Gems: 1))));
        await tills.SetManyAsync(ids.Select(id => (id, new Till(Coins: 9))));
        await purses.UpdateAllAsync(new GemPurseUpdate().IncrementGems(1).WithNote("gift"));
        await tills.UpdateAllAsync(new TillUpdate().IncrementCoins(1).WithNote("gift"));
        await purses.MigrateAsync(tills, purse => new Till((int)purse.Gems));
        await ImportAsync(purses, """{"id":"5","fields":{"Gems":30,"Xp":0}}""");
        await ImportAsync(tills, """{"id":"5","fields":{"Coins":30,"Sales":0}}""");
        Assert.Equal(2, await purses.DeleteManyAsync([5, 6, 999]));
        Assert.Equal(2, await tills.DeleteManyAsync([5, 6, 999]));
        Assert.Equal(208, await purses.DeleteAllAsync());
        Assert.Equal(208, await tills.DeleteAllAsync());

        Assert.Equal(["Gems 0>1", "Gems 1>2 gift", "Gems 2>30", "Gems 30>0"], await purses.HistoryAsync(5));
        Assert.Equal(["Gems 0>1", "Gems 1>2 gift", "Gems 2>0"], await purses.HistoryAsync(209));
        Assert.Equal(
            ["Coins 0>9", "Coins 9>10 gift", "Coins 10>2", "Coins 2>30", "Coins 30>0"],
            await tills.HistoryAsync(5)
        );
        Assert.Equal(["Coins 0>9", "Coins 9>10 gift", "Coins 10>2", "Coins 2>0"], await tills.HistoryAsync(209));
        Assert.All(await test.KeysAsync(), key => Assert.StartsWith("bitfield:", key));

        static Task ImportAsync(BitfieldRepository repository, string line) =>
            repository.ImportAsync(new MemoryStream(Encoding.UTF8.GetBytes(line)));
    }

    [Theory, EveryStore]
    public async Task Concurrent_callers_each_get_their_own_entry_in_one_chain(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        GemPurseRepository[] views = [new(store), new(store.WithKeyPrefix("other:"))];
        var results = await Task.WhenAll(
            Enumerable
                .Range(0, 600)
                .Select(n =>
                    views[n % 2].UpdateAsync(n % 25, new GemPurseUpdate().IncrementGems(n + 1).WithNote($"{n}"))
                )
        );

        for (var record = 0; record < 50; record++)
        {
            var expected = results
                .Index()
                .Where(call => call.Index % 50 == record)
                .OrderBy(call => call.Item.Before.Gems)
                .Select(call => $"Gems {call.Item.Before.Gems}>{call.Item.After.Gems} {call.Index}");
            Assert.Equal(expected, await views[record % 2].HistoryAsync(record % 25));
        }
    }

    [Theory, EveryStore]
    public async Task A_move_leaves_no_entry_and_the_chain_goes_on_across_it(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (first, second) = (new Hoard1Repository(store), new Hoard2Repository(store));
        await first.EnsureLayoutAsync();
        for (var id = 0; id < 5; id++)
        {
            await first.Gold.IncrementAsync(id, 100);
        }

        await second.UpdateOnceAsync(0, new Hoard2Update().IncrementCoins(1 << 20).WithNote("moved"), "t", Hour);
        await first.Gold.IncrementAsync(0, 1);
        await second.Coins.SetAsync(1, 100);
        await second.Coins.SetAsync(2, 0);
        var batch = second.CreateBatch();
        batch.Update(3, new Hoard2Update().IncrementCoins(1).WithNote("batched"));
        await batch.ExecuteAsync();
        Assert.Equal(1, await second.FinishMovesAsync());

        Assert.Equal(["Gold 0>100", "Coins 100>1048676 moved", "Gold 1048676>1048677"], await second.HistoryAsync(0));
        Assert.Equal(["Gold 0>100"], await second.HistoryAsync(1));
        Assert.Equal(["Gold 0>100", "Coins 100>0"], await second.HistoryAsync(2));
        Assert.Equal(["Gold 0>100", "Coins 100>101 batched"], await second.HistoryAsync(3));
        Assert.Equal(["Gold 0>100"], await second.HistoryAsync(4));
    }

    [Theory, EveryStore]
    public async Task A_journal_key_of_another_type_refuses_the_whole_write(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var purses = new GemPurseRepository(test.Store.WithKeyPrefix("{a}"));
        await test.PutHashAsync("{a}bitfield:journal");
        for (var id = 0; id < 3; id++)
        {
            var error = await Assert.ThrowsAsync<BitfieldKeyTypeException>(() =>
                purses.UpdateAsync(id, new GemPurseUpdate().IncrementXp(1).IncrementGems(1))
            );

            Assert.EndsWith("bitfield:journal", error.Key);
            Assert.False(await purses.ExistsAsync(id));
        }

        Assert.Equal(1u, await purses.Xp.IncrementAsync(1, 1));
    }

    [Theory, EveryStore]
    public async Task A_note_stays_text(StoreKind kind)
    {
        var purses = new GemPurseRepository((await TestStore.OpenAsync(kind)).Store);
        string[] notes = ["]]\0'\"\r\n%s{x}\u001b", new('剑', 256), "🗡️", new('x', 32)];
        foreach (var note in notes)
        {
            await purses.UpdateAsync(1, new GemPurseUpdate().IncrementGems(1).WithNote(note));
        }

        Assert.Equal(notes, await purses.ReadJournalAsync(1).Reverse().Select(change => change.Note!).ToArrayAsync());
    }

    [Fact]
    public void Bad_notes_and_plain_commands_are_refused()
    {
        var update = new GemPurseUpdate().IncrementGems(1);

        Assert.Throws<ArgumentNullException>(() => update.WithNote(null!));
        Assert.Throws<ArgumentException>(() => update.WithNote(""));
        Assert.Throws<ArgumentException>(() => update.WithNote(new('x', 257)));
        Assert.Throws<ArgumentException>(() => update.WithNote("\ud800"));
        Assert.Throws<InvalidOperationException>(() => update.WithNote("a").WithNote("a").WithNote("b"));
        Assert.Contains("no entry", Assert.Throws<InvalidOperationException>(update.ToCommand).Message);
        Assert.Equal("SET u32 32 1", new GemPurseUpdate().SetXp(1).ToCommand().ToString());
    }

    [Theory]
    [InlineData("{}")]
    [InlineData("{")]
    [InlineData("}")]
    public async Task On_a_cluster_a_prefix_with_stray_braces_has_a_stream_in_each_slot(string prefix)
    {
        var store = (await TestStore.OpenAsync(StoreKind.Cluster)).Store.WithKeyPrefix(prefix);
        var purses = new GemPurseRepository(store);
        await purses.SetManyAsync(Enumerable.Range(0, 20).Select(id => (id, new GemPurse(Gems: 1))));

        Assert.Equal(["Gems 0>1"], await purses.HistoryAsync(7));
        Assert.Equal(20, (await store.TakeAsync("reader", 20)).Count);
    }
}
