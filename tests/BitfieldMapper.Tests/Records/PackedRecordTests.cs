namespace BitfieldMapper.Tests;

public class PackedRecordTests
{
    [Theory]
    [EveryStore]
    public async Task Every_first_write_gives_the_page_its_full_size(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        var batch = scores.CreateBatch();
        batch.Increment(scores.Points, 6000, 1);

        await scores.SetAsync(0, new(1, 1));
        await scores.Points.IncrementAsync(1000, 1);
        await scores.Games.SetAsync(2000, 1);
        await scores.UpdateAsync(3000, new ScoreUpdate().IncrementGames(1));
        await scores.UpdateAsync(4000, new ScoreUpdate().RequirePoints(0).IncrementGames(1));
        await scores.SetManyAsync([(5000, new(1, 1))]);
        await batch.ExecuteAsync();

        await scores.GetAsync(7000);
        await scores.Points.GetAsync(7000);
        await scores.UpdateAsync(7000, new ScoreUpdate().RequirePoints(1).IncrementGames(1));
        Assert.False(await scores.DeleteAsync(7000));

        Assert.Equal(Enumerable.Range(0, 7).Select(page => $"scores:{page}"), await test.KeysAsync());
        await Assert.AllAsync(await test.KeysAsync(), async key =>
            Assert.Equal(8000, (await test.Store.ReadAsync(key))!.Length)
        );
    }

    [Theory]
    [EveryStore]
    public async Task A_record_keeps_to_its_slot(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var slots = new SlotRepository(test.Store);
        var ones = new string('F', 22);
        await test.Store.WriteAsync("slots:2", Convert.FromHexString(ones + ones + ones));

        await slots.SetAsync(7, new(0, 0, [0, 0]));
        Assert.Equal(ones + "C1800000000000000000" + "7F" + ones, await test.HexAsync("slots:2"));

        await slots.Pair.SetAsync(7, [1, 2]);
        Assert.Equal(3, await slots.Pair.IncrementAsync(7, 1, 1));
        Assert.Equal(-16, await slots.Small.IncrementAsync("7", -99));
        Assert.Null(await slots.Pair.TryIncrementAsync(7, 0, -2));
        Assert.Equal(
            long.MinValue,
            (await slots.UpdateAsync(7, new SlotUpdate().RequirePair(1, 3).SetWide(long.MinValue))).After.Wide
        );
        Assert.Equal(((sbyte)-16, long.MinValue), await slots.GetAsync(7, slots.Small, slots.Wide));
        Assert.Equal(
            [-16, long.MinValue, 1, 3],
            await test.Store.ExecuteAsync(SlotCodec.Layout.KeyFor(7), SlotCodec.ReadCommand(7))
        );

        Assert.True(await slots.DeleteAsync(7));
        Assert.False(await slots.DeleteAsync(7));
        Assert.Equal(ones + new string('0', 22) + ones, await test.HexAsync("slots:2"));
    }

    [Theory]
    [EveryStore]
    public async Task Ids_are_the_integers_from_zero_to_long_MaxValue(StoreKind kind)
    {
        var scores = new ScoreRepository((await TestStore.OpenAsync(kind)).Store);
        foreach (var id in new RecordId[] { -1, "seven", "07", "", ulong.MaxValue, Guid.Empty })
        {
            Assert.Contains(
                "is not an id of Score",
                (await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => scores.SetAsync(id, default))).Message
            );
        }

        await scores.SetAsync(long.MaxValue, new(1, 2));
        Assert.Equal([(long.MaxValue, new(1, 2))], await scores.ScanAsync().ToListAsync());
    }

    [Fact]
    public void A_plain_command_needs_the_id()
    {
        var update = new ScoreUpdate().IncrementGames(1);
        Assert.Equal("INCRBY u32 480 1", update.ToCommand(2007).ToString());
        Assert.Contains("Pass the id", Assert.Throws<InvalidOperationException>(update.ToCommand).Message);
    }

    [Fact]
    [Slow]
    public async Task A_million_records_cost_Redis_at_most_8_and_a_half_bytes_each()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var scores = new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await scores.SetManyAsync(Enumerable.Range(0, 1_000_000).Select(id => (id, new Score((uint)id, 1))));

        Assert.InRange(await RedisMemory.OfKeysAsync(redis), 8_000_000, 8_500_000);
    }
}
