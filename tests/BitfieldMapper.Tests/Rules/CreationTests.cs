namespace BitfieldMapper.Tests;

public class CreationTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    [Theory]
    [EveryStore]
    public async Task A_missing_record_reads_as_its_initial_values_and_stays_missing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var knights = new KnightRepository(test.Store);

        Assert.Equal(new(1000, 100, 0, 0, default, default, null), await knights.GetAsync(1));
        Assert.Equal(1000u, await knights.Gold.GetAsync(1));
        Assert.Equal((1000u, (byte)100), await knights.GetAsync(1, knights.Gold, knights.Health));
        Assert.Equal(1000u, (await knights.GetManyAsync([1, 2]))[1].Gold);
        Assert.Null(await knights.FindAsync(1));
        Assert.Null(await knights.Gold.TryIncrementAsync(1, -1001));
        Assert.False((await knights.UpdateAsync(1, new KnightUpdate().RequireExists().IncrementGold(1))).Applied);
        Assert.Empty(await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    public async Task Sixty_four_first_writes_apply_the_initial_values_once(StoreKind kind)
    {
        var knights = new KnightRepository((await TestStore.OpenAsync(kind)).Store);

        var balances = await Task.WhenAll(
            Enumerable.Range(0, 64).Select(_ => Task.Run(() => knights.Gold.IncrementAsync(1, 50)))
        );

        Assert.Equal(Enumerable.Range(1, 64).Select(n => (uint)(1000 + (50 * n))), balances.Order());
        Assert.Equal(100, await knights.Health.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_field_that_is_added_to_existing_records_starts_at_zero(StoreKind kind)
    {
        var knights = new KnightRepository((await TestStore.OpenAsync(kind)).Store);
        await knights.Store.WriteAsync("knight:1", new byte[] { 0, 0, 0, 7 });

        Assert.Equal(0, await knights.Health.GetAsync(1));
        Assert.Equal(5, await knights.Health.IncrementAsync(1, 5));
        Assert.Equal(7u, await knights.Gold.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task Every_write_that_creates_an_expiring_record_gives_it_its_expiry(StoreKind kind)
    {
        var duels = new DuelRepository((await TestStore.OpenAsync(kind)).Store);
        var writes = DuelWrites.All;
        for (var id = 0; id < writes.Length; id++)
        {
            await writes[id](duels, id);
            Assert.InRange(await duels.TimeToLiveAsync(id) ?? default, Day - Minute, Day);

            // A later write keeps it.
            await duels.ExpireAsync(id, 10 * Minute);
            await writes[id](duels, id);
            Assert.InRange(await duels.TimeToLiveAsync(id) ?? default, Minute, 10 * Minute);
        }

        await Assert.ThrowsAsync<ArgumentException>(() => duels.ExpireAsync(0, null));
    }

    [Theory]
    [EveryStore]
    public async Task An_import_and_a_migration_give_an_expiry_to_records_without_one(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var lobbies = new LobbyRepository(store);
        var scores = new ScoreRepository(store);
        await scores.SetAsync(2, new(1, 1));

        await lobbies.ImportAsync(new MemoryStream("""{"id":1,"fields":{"Players":1,"Seats":[1,2]}}"""u8.ToArray()));
        await scores.MigrateAsync(lobbies, _ => new(1, [0, 0]));
        await lobbies.Seats.SetAsync(3, [1, 2]);

        foreach (var id in new[] { 1, 2, 3 })
        {
            Assert.InRange(await lobbies.TimeToLiveAsync(id) ?? default, 9 * Minute, 10 * Minute);
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_sliding_expiry_is_renewed_by_writes_and_not_by_reads_or_refusals(StoreKind kind)
    {
        var lobbies = new LobbyRepository((await TestStore.OpenAsync(kind)).Store);
        Assert.True(await lobbies.TryCreateAsync(1, new(1, [0, 0]), Minute));

        await lobbies.GetAsync(1);
        await lobbies.UpdateAsync(1, new LobbyUpdate().RequirePlayers(9).IncrementPlayers(1));
        Assert.InRange(await lobbies.TimeToLiveAsync(1) ?? default, Minute / 2, Minute);

        await lobbies.Players.IncrementAsync(1, 1);
        Assert.InRange(await lobbies.TimeToLiveAsync(1) ?? default, 9 * Minute, 10 * Minute);
    }

    [Theory]
    [EveryStore]
    public async Task A_transaction_gives_each_new_record_its_own_kind_of_expiry(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{g}:");
        var (lobbies, duels) = (new LobbyRepository(store), new DuelRepository(store));

        // The first runs in plan.lua, and the others in their shape's script.
        for (var id = 0; id < 3; id++)
        {
            await store
                .CreateTransaction()
                .Update(lobbies, id, new LobbyUpdate().IncrementPlayers(2))
                .Update(duels, id, new DuelUpdate().IncrementRound(3))
                .ExecuteAsync();

            Assert.Equal((2, 3), (await lobbies.Players.GetAsync(id), await duels.Round.GetAsync(id)));
            Assert.InRange(await lobbies.TimeToLiveAsync(id) ?? default, 9 * Minute, 10 * Minute);
            Assert.InRange(await duels.TimeToLiveAsync(id) ?? default, Day - Minute, Day);
        }
    }

    [Theory]
    [EveryStore]
    public async Task An_update_can_set_an_expiry_with_its_write(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;

        await players.UpdateAsync(1, new PlayerStatsUpdate().IncrementKills(1).ExpireAfter(Minute));

        Assert.InRange(await players.TimeToLiveAsync(1) ?? default, Minute / 2, Minute);
    }
}

/// <summary>Each way to write a record that may be missing.</summary>
internal static class DuelWrites
{
    public static readonly Func<DuelRepository, int, Task>[] All =
    [
        (duels, id) => duels.Round.IncrementAsync(id, 1),
        (duels, id) => duels.Round.SetAsync(id, 1),
        (duels, id) => duels.Round.RaiseAsync(id, 1),
        (duels, id) => duels.Lives.TryIncrementAsync(id, 1),
        (duels, id) => duels.Perks.AddAsync(id, Perks.Mount),
        (duels, id) => duels.Dodges.TrySpendAsync(id, 1),
        (duels, id) => duels.Dodges.RestoreAsync(id, 1),
        (duels, id) => duels.SetAsync(id, new(1)),
        (duels, id) => duels.SetManyAsync([(id, new Duel(1))]),
        (duels, id) => duels.TryCreateAsync(id, new(1)),
        (duels, id) => duels.ModifyAsync(id, duel => duel with { Round = (byte)(duel.Round + 1) }),
        (duels, id) => duels.UpdateAsync(id, new DuelUpdate().IncrementRound(1)),
        (duels, id) => duels.UpdateOnceAsync(id, new DuelUpdate().IncrementRound(1), "token", TimeSpan.FromHours(1)),
        (duels, id) =>
            duels.Store.CreateTransaction().Update(duels, id, new DuelUpdate().IncrementRound(1)).ExecuteAsync(),
        (duels, id) =>
        {
            var batch = duels.CreateBatch();
            batch.Increment(duels.Round, id, 1);
            batch.Set(duels.Lives, id, (byte)3);
            return batch.ExecuteAsync();
        },
    ];
}
