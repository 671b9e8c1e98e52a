namespace BitfieldMapper.Tests;

public class RepositoryContractTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task Gold_and_kills_leave_the_bytes_of_the_hand_written_commands(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;

        Assert.Equal(0u, await players.Gold.SetAsync(1, 1000));
        Assert.Equal(
            new(1050, 1),
            (await players.UpdateAsync(1, new PlayerStatsUpdate().IncrementGold(50).IncrementKills(1))).After
        );
        Assert.Equal(51u, await players.Gold.IncrementAsync(1, -999));
        Assert.Equal((51u, 1u), await players.GetAsync(1, players.Gold, players.Kills));
        Assert.Equal("0000003300000001", await test.HexAsync("player:1:stats"));
    }

    [Theory]
    [EveryStore]
    public async Task A_record_is_created_once_read_and_deleted(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        var record = new PlayerStats(uint.MaxValue, 2, 127, true);
        Assert.Equal(new(0, 0), await players.GetAsync(1));
        Assert.Null(await players.FindAsync(1));
        Assert.Null(await new WalletRepository(players.Store).FindAsync(1));
        Assert.False(await players.ExistsAsync(1));

        Assert.True(await players.TryCreateAsync(1, record));
        Assert.False(await players.TryCreateAsync(1, new(0, 0)));
        Assert.Equal(record, await players.FindAsync(1));
        Assert.True(await players.ExistsAsync(1));
        Assert.Equal(
            (true, (byte)127, 2u),
            await players.GetAsync(1, players.RewardClaimed, players.Level, players.Kills)
        );
        Assert.Equal(
            (2u, true, uint.MaxValue, (byte)127),
            await players.GetAsync(1, players.Kills, players.RewardClaimed, players.Gold, players.Level)
        );

        Assert.True(await players.DeleteAsync(1));
        Assert.False(await players.DeleteAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task Increments_follow_the_field_s_policy_or_the_call_s(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        await players.SetAsync(1, new(10, 0));

        Assert.Equal(uint.MaxValue, await players.Kills.IncrementAsync(1, -1));
        Assert.Equal(127, await players.Level.IncrementAsync(1, 500, default));
        Assert.Null(await players.Kills.TryIncrementAsync(1, 1));
        Assert.Null(await players.Gold.TryIncrementAsync(1, -11));
        var error = await Assert.ThrowsAsync<BitfieldOverflowException>(() => players.Gold.IncrementAsync(1, -11));
        Assert.Equal(("Gold", players.Store.KeyPrefix + "player:1:stats"), (error.Field, error.Key));
        Assert.EndsWith(
            "player:1:stats' of PlayerStats would overflow: u32 holds 0 to 4294967295. Nothing was changed.",
            error.Message
        );
        Assert.Equal(3u, await players.Gold.TryIncrementAsync(1, -7));
        Assert.Equal(0u, await players.Gold.IncrementAsync(1, -11, Overflow.Saturate));
    }

    [Theory]
    [EveryStore]
    public async Task A_refused_increment_does_not_create_the_record(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        Assert.Null(await test.Players.Gold.TryIncrementAsync(1, -1));
        Assert.Null(await test.Players.Level.TryIncrementAsync(1, 128));
        await Assert.ThrowsAsync<BitfieldOverflowException>(() => test.Players.Gold.IncrementAsync(1, long.MinValue));
        Assert.Empty(await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_set_never_wraps(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var mixed = new MixedRepository(test.Store);
        var wallets = new WalletRepository(test.Store);

        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => mixed.Tiny.SetAsync(1, 8));
        Assert.StartsWith("Mixed.Tiny cannot hold 8: u3 holds 0 to 7.", error.Message);
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => mixed.SetAsync(1, new() { Middle = 1L << 32 }));
        error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            wallets.TryCreateAsync(1, new(0, 0, ulong.MaxValue))
        );
        Assert.StartsWith("Wallet.Savings cannot hold 18446744073709551615", error.Message);
        Assert.Empty(await test.KeysAsync());

        // The server would saturate -1 to the maximum.
        await mixed.Wide.SetAsync(1, -1);
        await mixed.Small.SetAsync(1, 100);
        Assert.Equal(new() { Small = 15 }, await mixed.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task Writes_keep_other_bits_and_the_expiry(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        var mixed = new MixedRepository(test.Store);
        var ones = Enumerable.Repeat((byte)255, 24).ToArray();
        await test.Store.WriteAsync("player:1:stats", ones);
        await test.Store.WriteAsync("mixed:1", ones);
        Assert.True(await players.ExpireAsync(1, Hour));
        Assert.False(await players.ExpireAsync(2, Hour));

        await players.SetAsync(1, new(0, 0));
        await players.UpdateAsync(1, new PlayerStatsUpdate().RequireGold(0).SetKills(0));
        await mixed.SetAsync(1, default);

        Assert.Equal(new string('0', 18) + new string('F', 30), await test.HexAsync("player:1:stats"));
        Assert.Equal($"8078{new string('0', 30)}0E00000000FFFF", await test.HexAsync("mixed:1"));
        Assert.InRange((await players.TimeToLiveAsync(1))!.Value, Hour * 0.9, Hour);
        Assert.True(await players.ExpireAsync(1, null));
        Assert.Null(await players.TimeToLiveAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_short_value_reads_as_zero_padded(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.Store.WriteAsync("player:1:stats", new byte[] { 0, 0, 1 });

        Assert.Equal(new(256, 0), await test.Players.GetAsync(1));
        Assert.Equal(new(256, 0), await test.Players.FindAsync(1));
        Assert.Equal(
            new(255, 0),
            (await test.Players.UpdateAsync(1, new PlayerStatsUpdate().RequireLevel(0).IncrementGold(-1))).After
        );
    }

    [Theory]
    [EveryStore]
    public async Task Every_call_refuses_a_key_of_another_type_and_leaves_it(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        await test.PutHashAsync("player:1:stats");
        Func<Task>[] calls =
        [
            () => players.GetAsync(1),
            () => players.FindAsync(1),
            () => players.ExistsAsync(1),
            () => players.SetAsync(1, new(1, 1)),
            () => players.TryCreateAsync(1, new(1, 1)),
            () => players.DeleteAsync(1),
            () => players.ExpireAsync(1, Hour),
            () => players.Gold.GetAsync(1),
            () => players.Gold.SetAsync(1, 1),
            () => players.Gold.IncrementAsync(1, 1),
            () => players.Gold.TryIncrementAsync(1, -1),
            () => players.UpdateAsync(1, new PlayerStatsUpdate().IncrementKills(1)),
            () => players.UpdateAsync(1, new PlayerStatsUpdate().RequireGold(0).SetKills(1)),
        ];

        foreach (var call in calls)
        {
            Assert.Contains(
                "player:1:stats' of PlayerStats holds another Redis type",
                (await Assert.ThrowsAsync<BitfieldKeyTypeException>(call)).Message
            );
        }

        Assert.Equal(["player:1:stats"], await test.KeysAsync());
        Assert.Null(await players.TimeToLiveAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_bad_id_names_the_record_and_writes_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        foreach (var id in new RecordId[] { default, "", (string)null!, "a\udc00", new string('x', 1025) })
        {
            Assert.Contains(
                "is not an id of PlayerStats",
                (await Assert.ThrowsAsync<ArgumentException>("id", () => test.Players.Gold.SetAsync(id, 1))).Message
            );
        }

        Assert.Empty(await test.KeysAsync());
    }
}
