namespace BitfieldMapper.Tests;

public readonly record struct FighterId(long Value)
{
    public static implicit operator RecordId(FighterId id) => id.Value;
}

[BitfieldRecord("stock:{id}:{month}", Id = typeof(long))]
public record Stock([Bits("u8", 0)] byte Count);

[BitfieldRecord("season:{{{season}}}:{league}:fighter:{id}", Id = typeof(FighterId))]
public record SeasonStats([Bits("u32", 0)] uint Wins);

[BitfieldRecord("ladder:{season}:{page}", RecordsPerKey = 10, Size = 4, MaxId = 95)]
public record struct Rung([Bits("u32", 0)] uint Points);

public class IdAndPartTests
{
    [Theory]
    [EveryStore]
    public async Task A_key_that_was_designed_years_ago_reads_and_writes_through_a_part(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.Store.ExecuteAsync("stock:42:202403", BitfieldCommand.Parse("SET u8 0 12"));
        var march = new StockRepository(test.Store, month: 202403);

        Assert.Equal([(42, new Stock(12))], await march.ScanAsync().ToListAsync());
        await march.Count.IncrementAsync(42, 1);
        Assert.Equal("0D", await test.HexAsync("stock:42:202403"));
    }

    [Theory]
    [EveryStore]
    public async Task No_value_of_a_part_reaches_the_keys_of_another(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        RecordId[][] parts =
        [
            [3, "a"],
            [3, "a:fighter:1"],
            [10, "a"],
            ["*", "[a]"],
            ["3}:a", "%3A"],
        ];
        foreach (var (index, values) in parts.Index())
        {
            await new SeasonStatsRepository(store, values[0], values[1]).Wins.SetAsync(new FighterId(7), (uint)index);
        }

        await store.WriteAsync("season:{9}:a:fighter:1:other", new byte[1]);
        Assert.Equal(parts, (await store.ListPartsAsync(SeasonStatsCodec.Layout)).Select(values => values.ToArray()));
        foreach (var (index, values) in parts.Index())
        {
            Assert.Equal(
                [(7, new SeasonStats((uint)index))],
                await new SeasonStatsRepository(store, values[0], values[1]).ScanAsync().ToListAsync()
            );
        }

        Assert.Throws<ArgumentException>(() => new SeasonStatsRepository(store, season: "", league: "a"));
    }

    [Theory]
    [EveryStore]
    public async Task Parts_work_in_transactions_and_batches_and_share_one_layout(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store.WithKeyPrefix("{game}");
        var third = new RungRepository(store, season: 3);
        var fourth = new RungRepository(store, season: 4);
        await Task.WhenAll(third.EnsureLayoutAsync(), fourth.EnsureLayoutAsync());
        var batch = third.CreateBatch();
        batch.Increment(third.Points, 15, 9);
        await batch.ExecuteAsync();

        await store
            .CreateTransaction()
            .Update(third, 15, new RungUpdate().IncrementPoints(-4))
            .Update(fourth, 15, new RungUpdate().IncrementPoints(4))
            .ExecuteAsync();

        Assert.Equal((5u, 4u), (await third.Points.GetAsync(15), await fourth.Points.GetAsync(15)));
        Assert.Equal(
            [
                "{game}bitfield:layout:ladder:*:*",
                "{game}bitfield:rules:ladder:*:*",
                "{game}ladder:3:1",
                "{game}ladder:4:1",
            ],
            await test.KeysAsync()
        );
    }

    [Theory]
    [EveryStore]
    public async Task An_id_past_MaxId_is_refused_before_anything_is_written(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var rungs = new RungRepository(test.Store, season: 1);

        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            rungs.Points.IncrementAsync(76561197960287930, 1)
        );
        await Assert.ThrowsAnyAsync<ArgumentException>(() =>
            rungs.SetManyAsync([(95, new Rung(1)), (96, new Rung(1))])
        );

        Assert.Contains("integers from 0 to 95", error.Message);
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public async Task With_MaxId_a_scan_asks_for_the_pages_and_walks_no_keyspace()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var rungs = new RungRepository(new RedisBitfieldStore(redis.GetDatabase()), season: 1);
        await rungs.SetManyAsync([(0, new Rung(1)), (95, new Rung(2))]);

        var commands = await server.CountCommandsAsync(async () =>
        {
            Assert.Equal(2, await rungs.ExportAsync(Stream.Null));
            Assert.Equal(3, await rungs.Points.SumAsync());
        });

        Assert.Contains("mget", commands.Keys);
        Assert.DoesNotContain("scan", commands.Keys);
    }

    [Theory]
    [EveryStore]
    public async Task Ten_thousand_records_are_deleted_in_one_call(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        var ids = Enumerable.Range(0, 10_001);
        await test.Players.SetManyAsync(ids.Select(id => (id, new PlayerStats(1, 1))));
        await scores.SetManyAsync(ids.Select(id => (id, new Score(1, 1))));
        int[] doomed = [.. ids.Skip(1), 5, 99_999];

        Assert.Equal(10_000, await test.Players.DeleteManyAsync(doomed));
        Assert.Equal(10_000, await scores.DeleteManyAsync(doomed));

        Assert.Equal((1, 1), (await test.Players.CountAsync(), await scores.CountAsync()));
        Assert.DoesNotContain("scores:99", await test.KeysAsync());
    }
}
