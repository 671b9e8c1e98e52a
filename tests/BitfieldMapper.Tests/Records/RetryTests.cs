namespace BitfieldMapper.Tests;

/// <summary>What a result says of a repeat or a refusal, and repeats that have other steps.</summary>
public class RetryTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory, EveryStore]
    public async Task A_repeat_says_that_it_is_one_and_equals_the_first_result(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        foreach (var by in new[] { 5, -50 })
        {
            var update = new PlayerStatsUpdate().IncrementGold(by);
            var first = await players.UpdateOnceAsync(1, update, $"u{by}", Hour);
            var repeat = await players.UpdateOnceAsync(1, update, $"u{by}", Hour);
            var transaction = players.Store.CreateTransaction().Update(players, 1, update).WithNote("why");
            var firstRun = await transaction.ExecuteOnceAsync($"t{by}", Hour);
            var secondRun = await transaction.ExecuteOnceAsync($"t{by}", Hour);

            Assert.Equal((false, true), (first.Replayed, repeat.Replayed));
            Assert.Equal((first, first.GetHashCode()), (repeat, repeat.GetHashCode()));
            Assert.Equal((false, true), (firstRun.Replayed, secondRun.Replayed));
            Assert.Equal((by > 0 ? "why" : null, null), (firstRun.Note, secondRun.Note));
            Assert.Equal(firstRun.Get<PlayerStats>(0), secondRun.Get<PlayerStats>(0));
            Assert.True(secondRun.Get<PlayerStats>(0).Replayed);
            Assert.False((await players.UpdateAsync(1, update)).Replayed);
        }
    }

    [Theory, EveryStore]
    public async Task A_refusal_names_the_element(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var heroes = new HeroRepository(store);
        await heroes.SetAsync(1, Hero.Sample);
        var craft = new HeroUpdate().IncrementSkills(0, -1).IncrementSkills(3, -5).IncrementSkills(4, -9);
        var transaction = await store.CreateTransaction().Update(heroes, 1, craft).ExecuteAsync();
        UpdateResult<Hero>[] results =
        [
            craft.ApplyTo(Hero.Sample),
            await heroes.UpdateAsync(1, craft),
            await heroes.UpdateOnceAsync(1, craft, "t", Hour),
            await heroes.UpdateOnceAsync(1, craft, "t", Hour),
            transaction.Get<Hero>(0),
        ];

        Assert.All(results, result => Assert.Equal(("Skills", 3), (result.RefusedBy, result.RefusedIndex)));
        Assert.Equal(3, transaction.RefusedIndex);
        Assert.Null((await heroes.UpdateAsync(1, new HeroUpdate().RequireActive(false))).RefusedIndex);
    }

    [Theory, EveryStore]
    public async Task A_pull_applies_once_whatever_its_retry_asks_and_a_refusal_keeps_the_token(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        for (var id = 0; id < 3; id++)
        {
            await players.Gold.SetAsync(id, 500);

            var lostRace = await PullAsync(id, pity: 7, "prize:0");
            var first = await PullAsync(id, pity: 0, "prize:剑");
            var retry = await PullAsync(id, pity: 1, "prize:2");

            Assert.Equal(
                (false, false, "Kills", null),
                (lostRace.Applied, lostRace.Replayed, lostRace.RefusedBy, lostRace.Note)
            );
            Assert.Equal((true, false, "prize:剑"), (first.Applied, first.Replayed, first.Note));
            Assert.Equal((true, true, "prize:剑"), (retry.Applied, retry.Replayed, retry.Note));
            Assert.Equal(new(400, 1), first.Get<PlayerStats>(0).After);
            Assert.Equal(new(400, 1), await players.GetAsync(id));
            Assert.Throws<InvalidOperationException>(() => retry.Get<PlayerStats>(0));
        }

        var receipt = (await test.KeysAsync()).Last(key => key.Contains(":once:"));
        Assert.Equal("applied:prize:剑"u8.ToArray(), await test.Store.ReadAsync(receipt));
        Assert.InRange((await test.Store.TimeToLiveAsync(receipt))!.Value, Hour / 2, Hour);

        Task<BitfieldTransactionResult> PullAsync(int id, uint pity, string note) =>
            test
                .Store.CreateTransaction()
                .Update(players, id, new PlayerStatsUpdate().RequireKills(pity).SetKills(pity + 1).IncrementGold(-100))
                .WithNote(note)
                .ExecuteUnlessDoneAsync("pull", Hour);
    }

    [Theory, EveryStore]
    public async Task Without_a_note_of_its_own_a_pull_keeps_the_first_of_its_updates(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{a}:");
        var purses = new GemPurseRepository(store);

        var first = await Pull("prize:1").ExecuteUnlessDoneAsync("a", Hour);
        var retry = await Pull("prize:2").ExecuteUnlessDoneAsync("a", Hour);
        var own = await Pull("prize:3").WithNote("own").ExecuteUnlessDoneAsync("b", Hour);

        Assert.Equal(("prize:1", "prize:1", "own"), (first.Note, retry.Note, own.Note));

        BitfieldTransaction Pull(string note) =>
            store
                .CreateTransaction()
                .Update(purses, 1, new GemPurseUpdate().IncrementXp(1))
                .Update(purses, 2, new GemPurseUpdate().IncrementGems(1).WithNote(note))
                .Update(purses, 3, new GemPurseUpdate().IncrementGems(1).WithNote("fee"));
    }

    [Theory, EveryStore]
    public async Task Of_concurrent_pulls_with_one_token_one_applies_and_all_get_its_note(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;

        var results = await Task.WhenAll(
            Enumerable
                .Range(1, 100)
                .Select(prize =>
                    players
                        .Store.CreateTransaction()
                        .Update(players, 1, new PlayerStatsUpdate().IncrementGold(prize))
                        .WithNote($"{prize}")
                        .ExecuteUnlessDoneAsync("pull", Hour)
                )
        );

        var gold = await players.Gold.GetAsync(1);
        Assert.Single(results, result => !result.Replayed);
        Assert.All(results, result => Assert.Equal($"{gold}", result.Note));
    }

    [Theory, EveryStore]
    public async Task A_token_that_is_used_with_both_kinds_of_call_applies_once(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        var update = new PlayerStatsUpdate().IncrementGold(1);
        var transaction = players.Store.CreateTransaction().Update(players, 1, update);
        await players.UpdateOnceAsync(1, update, "a", Hour);
        await transaction.ExecuteOnceAsync("b", Hour);
        await transaction.ExecuteUnlessDoneAsync("c", Hour);

        Func<Task>[] repeats =
        [
            () => transaction.ExecuteUnlessDoneAsync("a", Hour),
            () => transaction.ExecuteUnlessDoneAsync("b", Hour),
            () => transaction.ExecuteOnceAsync("c", Hour),
            () => players.UpdateOnceAsync(1, update, "c", Hour),
        ];
        foreach (var repeat in repeats)
        {
            var error = await Assert.ThrowsAsync<BitfieldTokenException>(repeat);
            Assert.Contains("by another kind of call", error.Message);
        }

        Assert.Null((await transaction.ExecuteUnlessDoneAsync("c", Hour)).Note);
        Assert.Equal(3u, await players.Gold.GetAsync(1));
    }

    [Theory, EveryStore]
    public async Task Its_receipt_outlives_a_move_and_a_migration(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (before, after, scores) = (
            new Hoard1Repository(store),
            new Hoard2Repository(store),
            new ScoreRepository(store)
        );
        await before.Gold.SetAsync(2, 5);
        await PullAsync(before, 1, new Hoard1Update().IncrementGold(5), "first");

        var moved = await PullAsync(after, 1, new Hoard2Update().IncrementCoins(6), "second");
        var moving = await PullAsync(after, 2, new Hoard2Update().IncrementCoins(6), "other");
        await after.MigrateAsync(scores, hoard => new((uint)hoard.Coins, 1));
        var migrated = await PullAsync(scores, 1, new ScoreUpdate().IncrementPoints(7), "third");

        Assert.Equal(("first", "first"), (moved.Note, migrated.Note));
        Assert.Equal(11, moving.Get<Hoard2>(0).After.Coins);
        Assert.Equal(5u, await scores.Points.GetAsync(1));

        Task<BitfieldTransactionResult> PullAsync<T>(
            BitfieldRepository<T> records,
            int id,
            RecordUpdate<T> update,
            string note
        ) => store.CreateTransaction().Update(records, id, update).WithNote(note).ExecuteUnlessDoneAsync("pull", Hour);
    }

    [Fact]
    public async Task It_needs_an_entry_a_token_and_a_time()
    {
        var players = new PlayerStatsRepository(new InMemoryBitfieldStore());
        var transaction = players.Store.CreateTransaction();
        await Assert.ThrowsAsync<InvalidOperationException>(() => transaction.ExecuteUnlessDoneAsync("t", Hour));

        transaction.Update(players, 1, new PlayerStatsUpdate().IncrementGold(1));
        await Assert.ThrowsAsync<ArgumentException>(() => transaction.ExecuteUnlessDoneAsync("", Hour));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            transaction.ExecuteUnlessDoneAsync("t", TimeSpan.Zero)
        );
        Assert.False(await players.ExistsAsync(1));
    }
}
