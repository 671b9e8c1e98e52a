namespace BitfieldMapper.Tests;

public class MigrationTests
{
    [Theory]
    [EveryStore]
    public async Task Records_are_copied_with_their_expiry_and_the_source_stays(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        var wallets = new WalletRepository(test.Store);
        var scores = new ScoreRepository(test.Store);
        await players.SetManyAsync([(1, new(10, 1)), (2500, new(20, 2))]);
        await players.ExpireAsync(1, TimeSpan.FromHours(1));

        Assert.Equal(2, await players.MigrateAsync(wallets, old => new(old.Gold * -100L, (ushort)old.Kills)));
        Assert.Equal(2, await players.MigrateAsync(scores, old => new(old.Gold, old.Kills)));

        Assert.Equal([new(-1000, 1), new(-2000, 2)], await wallets.GetManyAsync([1, 2500]));
        Assert.Equal([new(10, 1), new(20, 2)], await scores.GetManyAsync([1, 2500]));
        Assert.Equal([new(10, 1), new(20, 2)], await players.GetManyAsync([1, 2500]));
        Assert.InRange((await wallets.TimeToLiveAsync(1))!.Value.TotalMinutes, 55, 60.1);
        Assert.Equal((null, null), (await wallets.TimeToLiveAsync(2500), await test.Store.TimeToLiveAsync("scores:0")));
    }

    [Theory]
    [EveryStore]
    public async Task Every_record_that_cannot_move_is_named_and_nothing_is_written(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.Players.SetManyAsync([(1, new(1, 1)), (2, new(1, 16)), (3, new(200, 1)), ("ann", new(1, 1))]);

        var error = await Assert.ThrowsAsync<BitfieldMigrationException>(() =>
            test.Players.MigrateAsync(new SlotRepository(test.Store), old =>
                new(checked((sbyte)old.Gold), 0, [0, (byte)old.Kills])
            )
        );

        Assert.Equal(["2", "3", "ann"], error.Ids.Select(id => $"{id}").Order());
        Assert.Contains("Record '2': Slot.Pair cannot hold 16: u4 holds 0 to 15.", error.Message);
        Assert.All(await test.KeysAsync(), key => Assert.StartsWith("player:", key));
        await Assert.ThrowsAsync<ArgumentException>("target", () =>
            test.Players.MigrateAsync(test.Players, old => old)
        );
    }

    [Fact]
    public async Task A_record_whose_new_key_belongs_to_the_source_is_named()
    {
        var players = (await TestStore.OpenAsync(StoreKind.InMemory)).Players;
        await players.SetManyAsync([(1, new(1, 1)), ("stats", new(2, 2))]);

        var error = await Assert.ThrowsAsync<BitfieldMigrationException>(() =>
            players.MigrateAsync(new Docs.PlayerStatsV2Repository(players.Store), old => new(old.Gold, old.Kills))
        );
        Assert.Equal("stats", Assert.Single(error.Ids));
    }

    [Fact]
    [Slow]
    public async Task A_migration_killed_halfway_and_run_again_equals_an_undisturbed_one()
    {
        await using var server = await Servers.StartOwnAsync("appendonly yes");
        await using var redis = await server.ConnectAsync("asyncTimeout=30000");
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var players = new PlayerStatsRepository(store);
        var calm = new WalletRepository(store.WithKeyPrefix("calm:"));
        var disturbed = new WalletRepository(store);
        var ids = Enumerable.Range(0, 80_000).ToList();
        await players.SetManyAsync(ids.Select(id => (id, new PlayerStats((uint)id + 1, 7))));
        await Task.WhenAll(ids.Where(id => id % 100 == 0).Select(id => players.ExpireAsync(id, TimeSpan.FromHours(1))));
        await players.MigrateAsync(calm, Convert);

        // The migration's connection dies a moment into its second window of writes, and the server
        // with it.
        await using var doomed = await FaultTests.ConnectAsync(server.Address);
        var doomedStore = new RedisBitfieldStore(
            doomed.GetDatabase(),
            new() { RetryLimit = TimeSpan.FromMilliseconds(100) }
        );
        var converted = 0;
        var killing = Task.CompletedTask;
        await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            new PlayerStatsRepository(doomedStore).MigrateAsync(new WalletRepository(doomedStore), old =>
            {
                killing =
                    ++converted == ids.Count + 65_536
                        ? Task.Delay(10).ContinueWith(_ => server.KillAsync(), TaskScheduler.Default).Unwrap()
                        : killing;
                return Convert(old);
            })
        );
        await killing;
        await server.StartAgainAsync();
        await Wait.UntilAsync("the client reconnects", () => players.ExistsAsync(0));
        Assert.InRange(await disturbed.ScanAsync().CountAsync(), 1, ids.Count - 1);

        Assert.Equal(ids.Count, await players.MigrateAsync(disturbed, Convert));
        Assert.Equal(await calm.GetManyAsync(ids), await disturbed.GetManyAsync(ids));
        Assert.Equal(
            ids.Select(id => id % 100 == 0),
            (await Task.WhenAll(ids.Select(id => disturbed.TimeToLiveAsync(id)))).Select(time => time is not null)
        );

        static Wallet Convert(PlayerStats old) => new(old.Gold * 100L, (ushort)old.Kills);
    }
}
