using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Each way to read or write a record, while some of its fields are moving.</summary>
public class MovePathTests
{
    private const long Large = 100_000;

    [Theory]
    [EveryStore]
    public async Task Reads_find_a_value_in_either_place_and_move_nothing(StoreKind kind)
    {
        var (test, today, one, two) = await OpenAsync(kind);
        await today.SetAsync(1, new(70, 5, [1, 2]));
        await two.SetAsync(2, new(Large, 6, [300, 0, 9]));
        var stored = await test.HexAsync("miner:1");

        Assert.Equivalent(new Miner2(70, 5, [1, 2, 0]), await two.GetAsync(1), strict: true);
        Assert.Equivalent(new Miner1(Large, 6, [300, 0, 9]), await one.FindAsync(2), strict: true);
        Assert.Equal((70L, (byte)5), await two.GetAsync(1, two.Gold, two.Gems));
        Assert.Equal((2, 300), (await two.Ores.GetAsync(1, 1), await one.Ores.GetAsync(2, 0)));
        Assert.Equal([70, Large], (await one.GetManyAsync([1, 2])).Select(miner => miner.Gold));
        Assert.Equal(Large + 70, await two.Gold.SumAsync());
        Assert.Equal([(2, Large), (1, 70)], await one.Gold.TopAsync(5));
        Assert.Equal(1, await two.CountAsync(miner => miner.Gold == 70));
        Assert.Equal(stored, await test.HexAsync("miner:1"));
    }

    [Theory]
    [EveryStore]
    public async Task Queries_find_packed_values_in_either_place(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var two = new Digger2Repository(store, season: 1);
        await new Digger0Repository(store, season: 1).SetManyAsync([(1, new Digger0(70, 0)), (2, new(9, 0))]);
        await two.Gold.IncrementAsync(2, Large);

        Assert.Equal(Large + 79, await two.Gold.SumAsync());
        Assert.Equal(2, (await two.Gold.RankAllAsync()).RankOf(1));
    }

    [Theory]
    [EveryStore]
    public async Task Todays_build_reads_all_that_deploy_1_writes(StoreKind kind)
    {
        var (_, today, one, _) = await OpenAsync(kind);
        await one.SetAsync(1, new(10, 1, [1, 2, 3]));
        await one.TryCreateAsync(2, new(20, 0, [0, 0, 0]));
        await one.SetManyAsync([(3, new Miner1(30, 0, [0, 0, 0]))]);
        await one.ModifyAsync(4, miner => miner with { Gold = 40 });
        await one.Ores.SetAsync(4, [7, 8, 9]);

        var miners = await today.GetManyAsync([1, 2, 3, 4]);
        Assert.Equal([10, 20, 30, 40], miners.Select(miner => (int)miner.Gold));
        Assert.Equal([7, 8], miners[3].Ores);
    }

    [Theory]
    [EveryStore]
    public async Task Under_deploy_1_only_a_moved_value_may_pass_the_old_limits(StoreKind kind)
    {
        var (test, today, one, two) = await OpenAsync(kind);
        var rich = new Miner1(Large, 1, [0, 0, 0]);
        Func<int, Task>[] writes =
        [
            id => one.SetAsync(id, rich),
            id => one.Gold.SetAsync(id, Large),
            id => one.Gold.RaiseAsync(id, Large),
            id => one.ModifyAsync(id, _ => rich),
            id => one.SetManyAsync([(id + 100, rich with { Gold = 1 }), (id, rich)]),
        ];
        foreach (var (id, write) in writes.Index())
        {
            await today.SetAsync(id, new(70, 5, [0, 0]));
            var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => write(id));
            Assert.Contains("until deploy 2 has moved its value, u16 holds 0 to 65535", error.Message);
            Assert.Equivalent(new Miner0(70, 5, [0, 0]), await today.GetAsync(id), strict: true);
            Assert.False(await today.ExistsAsync(id + 100));

            await two.Gold.IncrementAsync(id, 1);
            await write(id);
            Assert.Equal(Large, await two.Gold.GetAsync(id));
        }

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => one.TryCreateAsync(50, rich));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => one.Ores.SetAsync(50, [256, 0, 0]));
        var batch = one.CreateBatch();
        batch.Set(50, rich);
        batch.Set(0, rich with { Gold = Large + 1 });
        Assert.Equal([0], (await batch.ExecuteAsync()).Refused);
        Assert.Equal(Large + 1, await two.Gold.GetAsync(0));
        Assert.DoesNotContain("miner:50", await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    public async Task Rules_flags_and_null_follow_the_value(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (one, two) = (new Oddity1Repository(store), new Oddity2Repository(store));
        var minute = TimeSpan.FromMinutes(1);

        Assert.Equal((8, 8), (await one.Level.IncrementAsync(1, 1), await two.Level.IncrementAsync(2, 1)));
        Assert.Equal((255, 1000), (await one.Level.IncrementAsync(1, 5000), await one.Level.IncrementAsync(2, 5000)));
        await one.SetAsync(1, new(900, Perks.Mount, null));
        Assert.Equal(new Oddity2(255, Perks.Mount, null), await two.GetAsync(1));

        Assert.Equal("Perks", (await one.UpdateAsync(1, new Oddity1Update().AddPerks(Perks.Bank))).RefusedBy);
        Assert.False((await one.UpdateAsync(1, new Oddity1Update().RequirePerksHas(Perks.Bank))).Applied);
        Assert.Equal(Perks.Mount, await one.Perks.RemoveAsync(1, Perks.Bank));
        Assert.Equal(Perks.Mount | Perks.Bank, await two.Perks.AddAsync(1, Perks.Bank));
        Assert.Equal(Perks.Bank, await one.Perks.RemoveAsync(1, Perks.Mount));

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => one.Best.LowerAsync(1, minute));
        await one.Best.LowerAsync(1, minute / 60);
        Assert.Equal(minute / 60, await one.Best.LowerAsync(1, minute));
        Assert.Equal(minute, await two.Best.RaiseAsync(1, minute));
    }

    [Theory]
    [EveryStore]
    public async Task A_transaction_stays_in_the_place_where_it_found_a_value(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{g}:");
        var (one, two) = (new Miner1Repository(store), new Miner2Repository(store));
        await two.Gold.SetAsync(1, Large);
        await one.Gold.SetAsync(2, 5);

        var result = await store
            .CreateTransaction()
            .Update(one, 1, new Miner1Update().IncrementGold(-Large))
            .Update(one, 2, new Miner1Update().IncrementGold(10))
            .Update(one, 1, new Miner1Update().IncrementGold(Large - 10))
            .ExecuteAsync();

        Assert.Equal([0, 15, Large - 10], Enumerable.Range(0, 3).Select(i => result.Get<Miner1>(i).After.Gold));
        Assert.Equal(15, await new Miner0Repository(store).Gold.GetAsync(2));
        Assert.Equal(Large - 10, await new Miner3Repository(store).Gold.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_plain_write_in_a_batch_waits_for_a_stale_update_before_it(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await new Miner0Repository(store).Gold.SetAsync(1, 5);
        var two = new Miner2Repository(store);
        var batch = two.CreateBatch();
        batch.Update(1, new Miner2Update().IncrementGold(1).SetGems(1));
        batch.Set(two.Gems, 1, (byte)2);

        await batch.ExecuteAsync();

        Assert.Equal((6L, (byte)2), await two.GetAsync(1, two.Gold, two.Gems));
    }

    [Theory]
    [EveryStore]
    public async Task A_batch_has_the_result_of_its_entries_one_at_a_time(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var random = new Random(3);
        for (var season = 0; season < 12; season++)
        {
            var stored = new BitfieldStore[] { store, new InMemoryBitfieldStore() };
            var records = random.Pick(3, 40, 600);
            for (var id = 0; id < records; id++)
            {
                var (gold, hasMoved) = (random.Pick(0, 1, 2, 65_535), random.Next(2) == 0);
                foreach (var each in stored)
                {
                    await (
                        hasMoved
                            ? new Digger2Repository(each, season).SetAsync(id, new(gold, 0))
                            : new Digger1Repository(each, season).SetAsync(id, new(gold, 0))
                    );
                }
            }

            await (
                season % 2 == 0
                    ? CompareAsync(new Digger1Repository(store, season), new Digger1Repository(stored[1], season), () =>
                        new Digger1Update()
                    )
                    : CompareAsync(new Digger2Repository(store, season), new Digger2Repository(stored[1], season), () =>
                        new Digger2Update()
                    )
            );

            async Task CompareAsync<T>(
                BitfieldRepository<T> batched,
                BitfieldRepository<T> model,
                Func<RecordUpdate<T>> create
            )
            {
                var batch = batched.CreateBatch();
                var refused = new List<int>();
                var entries = season % 4 < 2 ? 100 : 1000;
                for (var position = 0; position < entries; position++)
                {
                    var (id, update) = (random.Next(records), create());
                    foreach (var field in model.Layout.Fields.Where(_ => random.Next(3) > 0))
                    {
                        update.Append(
                            random.Next(6) == 0
                                ? new Step(StepKind.Set, field, 0, random.Next(3))
                                : new(StepKind.Increment, field, 0, random.Pick(-2, -1, 1), Overflow: Overflow.Fail)
                        );
                    }

                    batch.Update(id, update);
                    refused.AddRange((await model.UpdateAsync(id, update)).Applied ? [] : [position]);
                }

                Assert.Equal(refused, (await batch.ExecuteAsync()).Refused);
                var ids = Enumerable.Range(0, records);
                Assert.Equal(await model.GetManyAsync(ids), await batched.GetManyAsync(ids));
            }
        }
    }

    [Theory]
    [EveryStore]
    public async Task Deploy_2_gets_its_turn_on_a_key_that_deploy_1_never_leaves_alone(StoreKind kind)
    {
        var (_, _, one, two) = await OpenAsync(kind);
        await one.Gold.SetAsync(1, 30_000);
        var hasMoved = false;
        var callers = Enumerable
            .Range(0, 32)
            .Select(_ =>
                Task.Run(async () =>
                {
                    while (!Volatile.Read(ref hasMoved))
                    {
                        await one.Gold.IncrementAsync(1, 1);
                        await one.Gold.IncrementAsync(1, -1);
                        await Task.Yield();
                    }
                })
            )
            .ToArray();

        await two.Gold.IncrementAsync(1, Large);
        Volatile.Write(ref hasMoved, true);
        await Task.WhenAll(callers);

        Assert.Equal(Large + 30_000, await new Miner3Repository(one.Store).Gold.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task A_value_in_both_places_stops_writes_that_need_it_until_it_is_set(StoreKind kind)
    {
        var (test, today, one, two) = await OpenAsync(kind);
        await two.Gold.SetAsync(1, Large);
        await today.Gold.SetAsync(1, 7);
        var stored = await test.HexAsync("miner:1");
        var batch = two.CreateBatch();
        batch.Increment(two.Gold, 1, 1);
        Func<Task>[] writes =
        [
            () => one.Gold.IncrementAsync(1, 1),
            () => two.Gold.IncrementAsync(1, 1),
            () => two.ModifyAsync(1, miner => miner with { Gold = 1 }),
            () => batch.ExecuteAsync(),
        ];

        foreach (var write in writes)
        {
            var error = await Assert.ThrowsAnyAsync<BitfieldException>(write);
            Assert.Contains("miner:1", error.Message);
            Assert.Contains("Gold is 7 in its old place and 100000 in its new one", error.Message);
        }

        Assert.Equal(stored, await test.HexAsync("miner:1"));
        await two.Gold.SetAsync(1, Large + 7);
        Assert.Equal(Large + 8, await one.Gold.IncrementAsync(1, 1));
    }

    [Theory]
    [EveryStore]
    public async Task Exports_hold_values_and_imports_put_them_where_they_belong(StoreKind kind)
    {
        var (test, today, one, two) = await OpenAsync(kind);
        await today.SetAsync(1, new(70, 5, [1, 2]));
        await two.SetAsync(2, new(Large, 6, [3, 0, 9]));
        using var file = new MemoryStream();
        await one.ExportAsync(file);
        Assert.Contains("\"Gold\":70,\"Gems\":5,\"Ores\":[1,2,0]", Encoding.UTF8.GetString(file.ToArray()));

        Assert.Equal(2, await one.ImportAsync(new MemoryStream(file.ToArray())));
        Assert.Equal((70, Large), (await today.Gold.GetAsync(1), await two.Gold.GetAsync(2)));

        var copy = test.Store.WithKeyPrefix("copy:");
        var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            new Miner1Repository(copy).ImportAsync(new MemoryStream(file.ToArray()))
        );
        Assert.Contains("until deploy 2", error.Message);
        var refusal = await Assert.ThrowsAsync<BitfieldMigrationException>(() =>
            one.MigrateAsync(new Miner1Repository(copy), miner => miner)
        );
        Assert.Equal([2], refusal.Ids);
        Assert.Equal(["miner:1", "miner:2"], await test.KeysAsync());

        await new Miner2Repository(copy).ImportAsync(new MemoryStream(file.ToArray()));
        Assert.Equal(Large + 70, await new Miner3Repository(copy).Gold.SumAsync());
    }

    [Fact]
    public void Without_a_server_the_codec_and_updates_honour_a_move_and_commands_say_that_they_cannot()
    {
        var poor = new Miner1(65_535, 0, [0, 0, 0]);
        var earn = new Miner1Update().IncrementGold(1);

        Assert.Equal(65_535, Miner0Codec.Decode(Miner1Codec.Encode(poor)).Gold);
        Assert.Equal(Large, Miner3Codec.Decode(Miner1Codec.Encode(poor with { Gold = Large })).Gold);
        Assert.Equal("Gold", earn.ApplyTo(poor).RefusedBy);
        Assert.Equal(Large + 1, earn.ApplyTo(poor with { Gold = Large }).After.Gold);
        Assert.Contains(
            "Miner1.Gold is moving",
            Assert.Throws<InvalidOperationException>(() => earn.ToCommand()).Message
        );
        Assert.Contains("is moving", Assert.Throws<InvalidOperationException>(() => Miner2Codec.ReadCommand).Message);
        Assert.Equal(
            new Miner0Update().SetGems(1).ToCommand().ToString(),
            new Miner2Update().SetGems(1).ToCommand().ToString()
        );
    }

    [Fact]
    public async Task A_moved_value_takes_one_command_and_a_field_that_is_not_moving_stays_plain()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var (one, two) = (new Miner1Repository(store), new Miner2Repository(store));
        await one.Gold.SetAsync(1, 5);
        for (var warm = 0; warm < 3; warm++)
        {
            await two.Gold.IncrementAsync(1, 1);
            await one.Gold.IncrementAsync(1, 1);
        }

        var moved = await server.CountCommandsAsync(async () =>
        {
            await two.Gold.IncrementAsync(1, 1);
            await one.Gold.IncrementAsync(1, 1);
        });
        var plain = await server.CountCommandsAsync(() => two.Gems.IncrementAsync(1, 1));

        Assert.Equal(2, moved.GetValueOrDefault("evalsha") + moved.GetValueOrDefault("eval"));
        Assert.Equal(["bitfield"], plain.Keys);
    }

    private static async Task<(TestStore, Miner0Repository, Miner1Repository, Miner2Repository)> OpenAsync(
        StoreKind kind
    )
    {
        var test = await TestStore.OpenAsync(kind);
        return (test, new(test.Store), new(test.Store), new(test.Store));
    }
}
