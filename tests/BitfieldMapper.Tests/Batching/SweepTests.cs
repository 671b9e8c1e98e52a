namespace BitfieldMapper.Tests;

public class SweepTests
{
    [Theory]
    [EveryStore]
    public async Task An_update_reaches_each_record_once_and_a_guard_makes_a_repeat_harmless(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var miners = new Miner2Repository(test.Store);
        await new Miner0Repository(test.Store).SetManyAsync(
            Enumerable.Range(0, 700).Select(id => ($"m:{id}", new Miner0(65_535, (byte)(id % 7), [0, 0])))
        );
        await miners.UpdateOnceAsync("m:1", new Miner2Update().IncrementGold(0), "t", TimeSpan.FromHours(1));
        var keys = await test.KeysAsync();
        var gift = new Miner2Update().RequireGems(0).IncrementGold(10).SetGems(9);
        long reached = 0;

        Assert.Equal(100, await miners.UpdateAllAsync(gift, new Reports(count => reached = count)));
        Assert.Equal(0, await miners.UpdateAllAsync(gift));

        Assert.Equal(700, reached);
        Assert.Equal((700 * 65_535) + 1000, await miners.Gold.SumAsync());
        Assert.Equal(keys, await test.KeysAsync());
    }

    [Fact]
    public async Task An_update_reaches_each_packed_record_once_when_they_take_several_groups()
    {
        var scores = new ScoreRepository(new InMemoryBitfieldStore());
        await scores.SetManyAsync(Enumerable.Range(0, 20_000).Select(id => (id, new Score(Points: 1, Games: 0))));

        Assert.Equal(20_000, await scores.UpdateAllAsync(new ScoreUpdate().IncrementPoints(1)));

        Assert.Equal(40_000, await scores.Points.SumAsync());
    }

    [Theory]
    [EveryStore]
    public async Task An_update_fills_no_empty_place_of_a_page(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var diggers = new Digger2Repository(store, season: 1);
        int[] ids = [.. Enumerable.Range(0, 400).Select(id => id * 2), 5000];
        await new Digger0Repository(store, season: 1).SetManyAsync(ids.Select(id => (id, new Digger0(1, 0))));
        await new Digger0Repository(store, season: 2).Gold.SetAsync(0, 1);

        Assert.Equal(401, await diggers.UpdateAllAsync(new Digger2Update().IncrementGold(100_000)));

        Assert.Equal(
            ids.Select(id => ((RecordId)id, new Digger2(100_001, 0))),
            (await diggers.ScanAsync().ToListAsync()).OrderBy(pair => (long)pair.Id)
        );
        Assert.Equal(1, await new Digger2Repository(store, season: 2).Gold.SumAsync());
    }

    [Theory]
    [EveryStore]
    public async Task An_update_does_not_bring_back_a_record_that_was_deleted_after_the_scan(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await CheckAsync(new Miner3Repository(store), new Miner3Update().IncrementGems(1), 3);
        await CheckAsync(new Digger3Repository(store, season: 1), new Digger3Update().IncrementGems(1), 3);
        await CheckAsync(new Digger3Repository(store, season: 2), new Digger3Update().IncrementGems(1), 300);

        static async Task CheckAsync<T>(BitfieldRepository<T> repository, RecordUpdate<T> update, int count)
        {
            var ids = Enumerable.Range(0, count).ToArray();
            await Task.WhenAll(ids.Select(id => repository.UpdateAsync(id, update)));
            var scanned = await repository.ScanAsync().Select(pair => pair.Id).ToArrayAsync();
            await repository.DeleteAsync(1);

            var sweep = new TableSweep(repository.Table, progress: null, default);
            Assert.Equal(count - 1, await sweep.UpdateAsync(scanned, update.Steps));
            Assert.Equal(count - 1, await repository.CountAsync());
        }
    }

    [Theory]
    [EveryStore]
    public async Task Deleting_all_frees_keys_and_pages_and_spares_everything_else(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var (miners, diggers) = (new Miner0Repository(test.Store), new Digger0Repository(test.Store, season: 1));
        await miners.EnsureLayoutAsync();
        await new Digger0Repository(test.Store, season: 2).Gold.SetAsync(0, 1);
        var others = await test.KeysAsync();
        await miners.SetManyAsync(Enumerable.Range(0, 600).Select(id => (id, new Miner0(0, 0, [0, 0]))));
        await diggers.SetManyAsync(Enumerable.Range(0, 1200).Select(id => (id, new Digger0(1, 0))));
        await diggers.DeleteManyAsync(Enumerable.Range(0, 700));
        long reported = 0;

        Assert.Equal(600, await miners.DeleteAllAsync(new Reports(count => reported = count)));
        Assert.Equal((500, 0), (await diggers.DeleteAllAsync(), await diggers.DeleteAllAsync()));

        Assert.Equal(600, reported);
        Assert.Equal(others, await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_key_of_another_type_is_named_and_left_alone(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var miners = new Miner3Repository(test.Store);
        await test.PutHashAsync("miner:other");

        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => miners.UpdateAllAsync(new Miner3Update().SetGems(1)));
        var error = await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => miners.DeleteAllAsync());

        Assert.Contains("miner:other", error.Message);
        Assert.Equal(["miner:other"], await test.KeysAsync());
    }

    [Fact]
    public async Task Cancelling_stops_a_sweep_partway()
    {
        var diggers = new Digger3Repository(new InMemoryBitfieldStore(), season: 1);
        await diggers.SetManyAsync(Enumerable.Range(0, 200_000).Select(id => (id, new Digger3(1, 0))));
        using var stop = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            diggers.UpdateAllAsync(new Digger3Update().IncrementGems(1), new Reports(_ => stop.Cancel()), stop.Token)
        );

        Assert.InRange(await diggers.Gems.SumAsync(), 1, 199_999);
    }

    [Fact]
    public async Task A_restart_that_may_have_lost_updates_is_reported()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var miners = new Miner3Repository(new RedisBitfieldStore(redis.GetDatabase()));
        await miners.Gems.SetAsync(1, 1);
        await server.AskAsync("SAVE");

        var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            miners.UpdateAllAsync(new Miner3Update().IncrementGems(1), new Reports(_ => Task.Run(RestartAsync).Wait()))
        );

        Assert.Contains("may have lost some of the changes", error.Message);
        Assert.Equal(1, await miners.Gems.GetAsync(1));

        async Task RestartAsync()
        {
            await server.KillAsync();
            await server.StartAgainAsync();
            await Claim.UntilAppliedAsync(() => miners.ExistsAsync(1));
        }
    }
}
