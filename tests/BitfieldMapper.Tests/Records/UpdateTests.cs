namespace BitfieldMapper.Tests;

public class UpdateTests
{
    private static PlayerStatsUpdate Claim =>
        new PlayerStatsUpdate()
            .RequireRewardClaimed(false)
            .RequireLevelBetween(5, 100)
            .IncrementGold(-999)
            .IncrementKills(1)
            .SetRewardClaimed(true);

    [Theory]
    [EveryStore]
    public async Task A_refused_update_names_the_first_failing_field_and_changes_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        Assert.Equal(new(new(0, 0), new(0, 0), "Level"), await players.UpdateAsync(1, Claim));
        Assert.Empty(await test.KeysAsync());

        await players.SetAsync(1, new(998, 0, 5));
        Assert.Equal(new(new(998, 0, 5), new(998, 0, 5), "Gold"), await players.UpdateAsync(1, Claim));
        await players.Gold.IncrementAsync(1, 1);
        Assert.Equal(new(new(999, 0, 5), new(0, 1, 5, true), null), await players.UpdateAsync(1, Claim));
        Assert.Equal("RewardClaimed", (await players.UpdateAsync(1, Claim)).RefusedBy);
        Assert.Equal(new(0, 1, 5, true), await players.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task Exactly_ten_of_64_buyers_get_an_item(StoreKind kind)
    {
        var wallets = new WalletRepository((await TestStore.OpenAsync(kind)).Store);
        await RaceAsync(wallets, floor: 0, price: 100);
        await RaceAsync(wallets, floor: (1L << 53) + 1, price: 1);
        await RaceAsync(wallets, floor: long.MaxValue - 30, price: 3);
        await RaceAsync(wallets, floor: long.MinValue + 1, price: (1L << 59) + 1);
    }

    [Fact]
    public async Task The_race_holds_after_SCRIPT_FLUSH()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        for (var round = 0; round < 3; round++)
        {
            await RaceAsync(wallets, floor: (1L << 53) + 1, price: 1);
            Assert.Equal("+OK", await server.AskAsync("SCRIPT FLUSH"));
        }
    }

    [Fact]
    public async Task An_update_is_one_BITFIELD_or_one_script_call()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        // The second run of a shape loads its script.
        await players.UpdateAsync(1, Claim);
        await players.UpdateAsync(1, Claim);

        Assert.Equal(
            ["bitfield:1"],
            await CommandsAsync(() =>
                players.UpdateAsync(
                    1,
                    new PlayerStatsUpdate().IncrementKills(1).SetGold(2000).IncrementGold(-1).SetLevel(5)
                )
            )
        );
        Assert.Equal(
            ["evalsha:1", "getrange:1", "setrange:1"],
            await CommandsAsync(() => players.UpdateAsync(1, Claim))
        );
        Assert.Equal(["evalsha:1", "getrange:1"], await CommandsAsync(() => players.UpdateAsync(1, Claim)));
        Assert.Equal(["bitfield_ro:1"], await CommandsAsync(() => players.GetAsync(1, players.Gold, players.Kills)));
        Assert.Equal(["get:1"], await CommandsAsync(() => players.GetAsync(1)));

        async Task<IEnumerable<string>> CommandsAsync(Func<Task> work) =>
            (await server.CountCommandsAsync(work)).Select(pair => $"{pair.Key}:{pair.Value}");
    }

    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Coalescing, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task ApplyTo_and_the_store_agree_with_Redis_run_step_by_step(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var shared = await Servers.Shared;
        var repository = new MixedRepository(test.Store);
        var applied = await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(async id =>
                {
                    var random = new Random(id);
                    var scratch = shared.NewPrefix();
                    var count = 0;
                    byte[]? bytes = null;
                    for (var round = 0; round < 400; round++)
                    {
                        if (round % 8 == 7)
                        {
                            await test.Store.WriteAsync($"mixed:{id}", bytes = random.Bytes(random.Next(1, 30)));
                        }

                        var before = MixedCodec.Decode(bytes);
                        var update = new RandomUpdate(random, before);
                        (bytes, var refusedBy) = await update.RunStepByStepAsync(
                            shared.Connection.GetDatabase(),
                            scratch,
                            bytes
                        );

                        var expected = new UpdateResult<Mixed>(before, MixedCodec.Decode(bytes), refusedBy);
                        Assert.Equal(expected, update.Typed.ApplyTo(before));
                        Assert.Equal(expected, await repository.UpdateAsync(id, update.Typed));
                        Assert.Equal(bytes, await test.Store.ReadAsync($"mixed:{id}"));
                        count += expected.Applied ? 1 : 0;
                    }

                    return count;
                })
        );

        Assert.InRange(applied.Sum(), 2000, 6000);
    }

    [Fact]
    public void ToCommand_gives_only_commands_that_are_all_or_nothing()
    {
        Assert.Equal("INCRBY u32 #1 1", new PlayerStatsUpdate().IncrementKills(1).ToCommand().ToString());
        Assert.Equal(
            "OVERFLOW FAIL INCRBY u32 #0 -5",
            new PlayerStatsUpdate().IncrementGold(-5).ToCommand().ToString()
        );
        Assert.Equal(
            "SET u7 64 127 OVERFLOW SAT INCRBY u32 #0 -5",
            new PlayerStatsUpdate().SetLevel(200).IncrementGold(-5, Overflow.Saturate).ToCommand().ToString()
        );
        Assert.Throws<InvalidOperationException>(() =>
            new PlayerStatsUpdate().IncrementGold(-5).IncrementKills(1).ToCommand()
        );
        Assert.Throws<InvalidOperationException>(() => new PlayerStatsUpdate().RequireKills(1).ToCommand());
    }

    [Fact]
    public void Guards_compare_exactly_and_never_clamp()
    {
        Assert.False(new PlayerStatsUpdate().RequireLevel(200).ApplyTo(new(0, 0, 127)).Applied);
        Assert.True(
            new PlayerStatsUpdate().RequireLevelAtLeast(127).RequireGoldAtMost(0).ApplyTo(new(0, 0, 127)).Applied
        );
        Assert.False(new WalletUpdate().RequireSavings(ulong.MaxValue).ApplyTo(new(0, 0, long.MaxValue)).Applied);
        Assert.True(new WalletUpdate().RequireSavingsAtLeast(long.MaxValue).ApplyTo(new(0, 0, long.MaxValue)).Applied);
        Assert.Throws<ArgumentOutOfRangeException>(() => new PlayerStatsUpdate().RequireLevelBetween(2, 1));
    }

    [Theory]
    [EveryStore]
    public async Task The_largest_update_runs_on_the_largest_record(StoreKind kind)
    {
        var atlases = new AtlasRepository((await TestStore.OpenAsync(kind)).Store);
        var cells = Enumerable.Range(0, 8321).Select(i => long.MaxValue - i).ToArray();
        var update = new AtlasUpdate().SetCells(cells).IncrementVisits(100);
        for (var step = 8322; step < 10_000; step++)
        {
            update.IncrementLast(1);
        }

        Assert.Contains(
            "at most 10000 steps",
            Assert.Throws<InvalidOperationException>(() => update.SetLast(0)).Message
        );
        Assert.True((await atlases.UpdateAsync(1, update)).Applied);
        Assert.Equal("Visits", (await atlases.UpdateAsync(1, update)).RefusedBy);
        Assert.Equal(cells, await atlases.Cells.GetAsync(1));
        Assert.Equal(1678 % 256, await atlases.Last.GetAsync(1));
    }

    private static async Task RaceAsync(WalletRepository wallets, long floor, long price)
    {
        await wallets.SetAsync(1, new(floor + (10 * price), 0));
        var purchase = new WalletUpdate().IncrementItems(1).IncrementBalance(-price).RequireBalanceAtLeast(floor);
        var results = await Task.WhenAll(
            Enumerable.Range(0, 64).Select(_ => Task.Run(() => wallets.UpdateAsync(1, purchase)))
        );

        Assert.Equal(
            Enumerable.Range(1, 10),
            results.Where(result => result.Applied).Select(result => (int)result.After.Items).Order()
        );
        Assert.Equal(new(floor, 10), await wallets.GetAsync(1));
    }
}
