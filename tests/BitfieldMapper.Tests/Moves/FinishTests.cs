namespace BitfieldMapper.Tests;

public class FinishTests
{
    [Theory]
    [EveryStore]
    public async Task It_moves_each_value_once_and_keeps_the_expiry(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (today, two, three) = (
            new Miner0Repository(store),
            new Miner2Repository(store),
            new Miner3Repository(store)
        );
        await today.SetManyAsync(
            Enumerable.Range(0, 300).Select(id => (id, new Miner0((ushort)id, 1, [0, (byte)(id % 2)])))
        );
        await today.ExpireAsync(5, TimeSpan.FromHours(1));
        await two.Gold.IncrementAsync(2, 0);
        long reached = 0;

        Assert.Equal(298, await two.FinishMovesAsync(new Reports(count => reached = count)));

        Assert.Equal(300, reached);
        Assert.All((await three.GetManyAsync(Enumerable.Range(0, 300))).Index(), pair =>
            Assert.Equivalent(new Miner3(pair.Index, 1, [0, pair.Index % 2, 0]), pair.Item, strict: true)
        );
        Assert.Equal(0, await today.Gold.SumAsync());
        Assert.NotNull(await three.TimeToLiveAsync(5));
        Assert.Equal((0, 0), (await two.FinishMovesAsync(), await three.FinishMovesAsync()));
        await three.EnsureLayoutAsync();
    }

    [Theory]
    [EveryStore]
    public async Task It_covers_every_part_while_others_write(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        foreach (var season in new[] { 1, 2 })
        {
            await new Digger0Repository(store, season).SetManyAsync(
                Enumerable.Range(0, 2000).Select(id => (id, new Digger0(3, 0)))
            );
        }

        var two = new Digger2Repository(store, season: 1);
        var finishing = Task.Run(() => two.FinishMovesAsync());
        var earned = 0;
        for (; !finishing.IsCompleted; earned++)
        {
            await two.Gold.IncrementAsync(earned * 37 % 2000, 1);
        }

        Assert.InRange(await finishing, 4000 - Math.Min(earned, 2000), 4000);
        Assert.Equal(6000 + earned, await new Digger3Repository(store, season: 1).Gold.SumAsync());
        Assert.Equal(6000, await new Digger3Repository(store, season: 2).Gold.SumAsync());
    }

    [Theory]
    [EveryStore]
    public async Task It_moves_a_long_array_in_short_commands(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var field = new FieldLayout("Items", "u8", 4000, length: 1000) { Move = new("u4", 0, 1000, hasStarted: true) };
        var layout = new RecordLayout("Bag", "bag:{id}", 1500, null, field);
        await store.WriteAsync("bag:1", Enumerable.Repeat((byte)0x1F, 500).ToArray());
        await store.EnsureLayoutAsync(layout);

        Assert.Equal(1, await new MoveFinish(store, layout, null, default).RunAsync());

        byte[] expected = [.. new byte[500], .. Enumerable.Range(0, 1000).Select(i => (byte)(i % 2 == 0 ? 1 : 15))];
        Assert.Equal(expected, await store.ReadAsync("bag:1"));
    }

    [Theory]
    [EveryStore]
    public async Task It_names_a_value_in_both_places_and_guesses_nothing(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (today, two, three) = (
            new Digger0Repository(store, 1),
            new Digger2Repository(store, 1),
            new Digger3Repository(store, 1)
        );
        await two.Gold.SetAsync(501, 900);
        await today.SetManyAsync([(500, new Digger0(1, 0)), (501, new(7, 0))]);

        var error = await Assert.ThrowsAsync<BitfieldMigrationException>(() => two.FinishMovesAsync());

        Assert.Equal([501], error.Ids);
        Assert.Contains("Gold is 7 in its old place and 900 in its new one", error.Message);
        Assert.Equal(
            ((ushort)7, 900L, 1L),
            (await today.Gold.GetAsync(501), await three.Gold.GetAsync(501), await three.Gold.GetAsync(500))
        );
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => three.EnsureLayoutAsync());

        await two.Gold.SetAsync(501, 907);
        await two.FinishMovesAsync();
        await three.EnsureLayoutAsync();
    }

    [Theory]
    [EveryStore]
    public async Task It_counts_only_if_it_ends_and_no_deploy_1_starts_meanwhile(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (one, two, three) = (new Miner1Repository(store), new Miner2Repository(store), new Miner3Repository(store));
        await one.EnsureLayoutAsync();
        await one.Gold.SetAsync(1, 5);
        await Assert.ThrowsAsync<InvalidOperationException>(() => one.FinishMovesAsync());

        using var stop = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            two.FinishMovesAsync(new Reports(_ => stop.Cancel()), stop.Token)
        );
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => three.EnsureLayoutAsync());

        var error = await Assert.ThrowsAsync<BitfieldLayoutException>(() =>
            two.FinishMovesAsync(new Reports(_ => Task.Run(() => one.EnsureLayoutAsync()).Wait()))
        );
        Assert.Contains("started during the finish", error.Message);
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => three.EnsureLayoutAsync());

        await Task.WhenAll(two.FinishMovesAsync(), two.FinishMovesAsync());
        await three.EnsureLayoutAsync();
        Assert.Equal(5, await three.Gold.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_repeat_moves_what_a_forgotten_process_of_deploy_1_wrote_afterwards(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var two = new Miner2Repository(store);
        await two.FinishMovesAsync();
        await new Miner1Repository(store).Gold.IncrementAsync(1, 900);

        Assert.Equal(1, await two.FinishMovesAsync());
        Assert.Equal(900, await new Miner3Repository(store).Gold.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task It_moves_records_above_a_MaxId_that_was_lowered(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await new Digger0Repository(store, season: 1).Gold.SetAsync(1500, 77);
        var layout = Digger2Codec.Layout;
        var lowered = layout.With(layout.Fields, retired: [], new() { MaxId = 999 });
        await store.EnsureLayoutAsync(lowered);

        Assert.Equal(1, await new MoveFinish(store, lowered, null, default).RunAsync());
        Assert.Equal(77, await new Digger3Repository(store, season: 1).Gold.GetAsync(1500));
    }
}
