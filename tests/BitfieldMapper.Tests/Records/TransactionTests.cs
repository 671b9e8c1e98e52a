namespace BitfieldMapper.Tests;

public class TransactionTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task Entries_run_in_order_over_keyed_and_packed_records(StoreKind kind)
    {
        var (store, players, scores) = await OpenAsync(kind);
        await players.SetAsync(1, new(100, 0));

        var result = await store
            .CreateTransaction()
            .Update(players, 1, Pay(30))
            .Update(scores, 7, new ScoreUpdate().IncrementPoints(5))
            .Update(scores, 8, new ScoreUpdate().IncrementPoints(6))
            .Update(players, 1, Pay(70).RequireGold(0))
            .ExecuteAsync();

        Assert.Equal((true, null, null), (result.Applied, result.RefusedAt, result.RefusedBy));
        Assert.Equal(new(new(100, 0), new(70, 0), null), result.Get<PlayerStats>(0));
        Assert.Equal(new(new(70, 0), new(0, 0), null), result.Get<PlayerStats>(3));
        Assert.Equal(new(6, 0), result.Get<Score>(2).After);
        Assert.Equal([new(5, 0), new(6, 0)], await scores.GetManyAsync([7, 8]));
        Assert.Contains("updates a Score", Assert.Throws<ArgumentException>(() => result.Get<PlayerStats>(1)).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => result.Get<Score>(4));
    }

    [Theory]
    [EveryStore]
    public async Task A_refusal_or_a_key_of_another_type_writes_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = new PlayerStatsRepository(test.Store.WithKeyPrefix("{t}:"));
        await test.PutHashAsync("{t}:player:3:stats");

        // The first run of each is in plan.lua, and the second in its shape's script.
        for (var run = 0; run < 2; run++)
        {
            var refused = await test
                .Store.CreateTransaction()
                .Update(players, 1, Pay(-5))
                .Update(players, 2, Pay(5))
                .ExecuteAsync();
            Assert.Equal((false, 1, "Gold"), (refused.Applied, refused.RefusedAt, refused.RefusedBy));
            Assert.Equal(new(new(0, 0), new(0, 0), "Gold"), refused.Get<PlayerStats>(0));

            var mistyped = test.Store.CreateTransaction().Update(players, 1, Pay(-5)).Update(players, 3, Pay(-5));
            Assert.EndsWith(
                "player:3:stats",
                (await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => mistyped.ExecuteAsync())).Key
            );
        }

        Assert.Equal(["{t}:player:3:stats"], await test.KeysAsync());
    }

    [Theory]
    [InlineData("CONFIG SET maxmemory 1")]
    [InlineData("ACL SETUSER default resetkeys ~player:1:*")]
    [InlineData("ACL SETUSER default -bitfield -setrange (~player:1:* +@all)")]
    public async Task A_full_server_or_an_ACL_writes_nothing(string fault)
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var gift = players.Store.CreateTransaction().Update(players, 1, Pay(-5)).Update(players, 2, Pay(-5));
        Assert.Equal("+OK", await server.AskAsync(fault));

        for (var run = 0; run < 3; run++)
        {
            await Assert.ThrowsAsync<BitfieldServerException>(() => gift.ExecuteAsync());
        }

        await Assert.ThrowsAsync<BitfieldServerException>(() => gift.ExecuteOnceAsync("gift", Hour));
        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Theory]
    [EveryStore]
    public async Task A_repeat_returns_the_first_result(StoreKind kind)
    {
        var (store, players, _) = await OpenAsync(kind);
        var trade = store.CreateTransaction().Update(players, 1, Pay(30)).Update(players, 2, Pay(-30));
        Assert.False((await trade.ExecuteOnceAsync("early", Hour)).Applied);
        await players.SetAsync(1, new(100, 0));

        var results = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => trade.ExecuteOnceAsync("order", Hour)));

        Assert.All(results, result => Assert.Equal(new(new(0, 0), new(30, 0), null), result.Get<PlayerStats>(1)));
        Assert.Equal(0, (await trade.ExecuteOnceAsync("early", Hour)).RefusedAt);
        var other = store.CreateTransaction().Update(players, 1, Pay(30)).Update(players, 3, Pay(-30));
        await Assert.ThrowsAsync<BitfieldTokenException>(() => other.ExecuteOnceAsync("order", Hour));
        await Assert.ThrowsAsync<BitfieldTokenException>(() => players.UpdateOnceAsync(1, Pay(30), "order", Hour));
        Assert.Equal([new(70, 0), new(30, 0), new(0, 0)], await players.GetManyAsync([1, 2, 3]));
    }

    [Theory]
    [EveryStore]
    public async Task Random_trades_from_64_callers_conserve_gold(StoreKind kind)
    {
        var (store, players, _) = await OpenAsync(kind);
        var ids = Enumerable.Range(0, 20).ToArray();
        await players.SetManyAsync(ids.Select(id => (id, new PlayerStats(100, 0))));

        var applied = await Task.WhenAll(
            Enumerable
                .Range(0, 64)
                .Select(caller =>
                    Task.Run(async () =>
                    {
                        var random = new Random(caller);
                        var count = 0;
                        for (var i = 0; i < 30; i++)
                        {
                            var price = random.Next(1, 120);
                            var trade = store
                                .CreateTransaction()
                                .Update(players, random.Pick(ids), Pay(price))
                                .Update(players, random.Pick(ids), Pay(-price).IncrementKills(1));
                            count += (
                                await (
                                    i % 2 == 0 ? trade.ExecuteAsync() : trade.ExecuteOnceAsync($"{caller}-{i}", Hour)
                                )
                            ).Applied
                                ? 1
                                : 0;
                        }

                        return count;
                    })
                )
        );

        var after = await players.GetManyAsync(ids);
        Assert.Equal((2000, applied.Sum()), (after.Sum(player => player.Gold), after.Sum(player => player.Kills)));
        Assert.InRange(applied.Sum(), 100, (64 * 30) - 100);
    }

    [Fact]
    public async Task Random_transactions_agree_with_their_entries_made_one_at_a_time()
    {
        await using var gathered = await Gathered.StartAsync();
        BitfieldStore[] stores =
        [
            new InMemoryBitfieldStore(),
            (await TestStore.OpenAsync(StoreKind.Redis)).Store,
            gathered.Store,
        ];
        var random = new Random(5);
        var model = new Mixed[200];
        var transactions = Enumerable
            .Range(0, 1500)
            .Select(_ =>
                Enumerable
                    .Range(0, random.Next(1, 4))
                    .Select(_ =>
                        (Id: random.Next(random.Pick(2, 200)), Update: new RandomUpdate(random, default).Typed)
                    )
                    .ToList()
            )
            .ToList();
        var expected = transactions.ConvertAll(Model);
        foreach (var store in stores)
        {
            var mixed = new MixedRepository(store);
            var results = await Task.WhenAll(
                await gathered.TogetherAsync(transactions.Count, i =>
                    transactions[i]
                        .Aggregate(store.CreateTransaction(), (all, entry) => all.Update(mixed, entry.Id, entry.Update))
                        .ExecuteAsync()
                )
            );
            Assert.Equal(
                expected,
                results.Select(
                    (result, i) =>
                        (result.RefusedAt, result.RefusedBy, result.Get<Mixed>(transactions[i].Count - 1).After)
                )
            );
            Assert.Equal(model, await mixed.GetManyAsync(Enumerable.Range(0, 200)));
        }

        foreach (var id in Enumerable.Range(0, 200))
        {
            var values = await Task.WhenAll(stores.Select(store => store.ReadAsync($"mixed:{id}")));
            Assert.All(values, value => Assert.Equal(values[0], value));
        }

        (int?, string?, Mixed) Model(List<(int Id, MixedUpdate Update)> entries)
        {
            var draft = model.ToArray();
            foreach (var (position, (id, update)) in entries.Index())
            {
                var result = update.ApplyTo(draft[id]);
                if (!result.Applied)
                {
                    return (position, result.RefusedBy, model[entries[^1].Id]);
                }

                draft[id] = result.After;
            }

            model = draft;
            return (null, null, model[entries[^1].Id]);
        }
    }

    [Fact]
    public async Task Keys_in_different_slots_are_named_with_the_tag_that_would_fix_them()
    {
        var test = await TestStore.OpenAsync(StoreKind.Cluster);
        var trade = test.Store.CreateTransaction().Update(test.Players, 1, Pay(-5)).Update(test.Players, 2, Pay(-5));
        foreach (
            var execute in new Func<Task>[] { () => trade.ExecuteAsync(), () => trade.ExecuteOnceAsync("order", Hour) }
        )
        {
            Assert.Matches(
                @"player:1:stats'.*player:2:stats'.*\{\{\{id\}\}\}.*\{game\}:",
                (await Assert.ThrowsAsync<BitfieldServerException>(execute)).Message
            );
        }

        Assert.Empty(await test.KeysAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Behind_twemproxy_a_transaction_runs_only_on_one_shard(bool hashTags)
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var first = await Servers.StartOwnAsync();
        await using var second = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags, first, second);
        await using var redis = await StackExchange.Redis.ConnectionMultiplexer.ConnectAsync(proxy.Address);
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()).WithKeyPrefix("{t}:"));
        var ids = Enumerable.Range(0, 20).ToArray();

        var error = await Record.ExceptionAsync(() =>
            ids.Aggregate(players.Store.CreateTransaction(), (all, id) => all.Update(players, id, Pay(-5)))
                .ExecuteAsync()
        );

        Assert.Equal(hashTags ? null : typeof(BitfieldServerException), error?.GetType());
        Assert.All(await players.GetManyAsync(ids), player => Assert.Equal(hashTags ? 5u : 0, player.Gold));
    }

    [Fact]
    public async Task Bad_entries_are_refused_as_they_are_added()
    {
        var (store, players, _) = await OpenAsync(StoreKind.InMemory);
        var transaction = store.CreateTransaction();
        Assert.True((await transaction.ExecuteAsync()).Applied);
        Assert.Contains(
            "another store",
            Assert
                .Throws<ArgumentException>(() =>
                    transaction.Update(new PlayerStatsRepository(new InMemoryBitfieldStore()), 1, Pay(1))
                )
                .Message
        );
        Assert.Throws<ArgumentException>(() => transaction.Update(players, "", Pay(1)));
        for (var id = 0; id < 128; id++)
        {
            transaction.Update(players, id, Pay(-1));
        }

        Assert.Contains(
            "at most 128 entries",
            Assert.Throws<InvalidOperationException>(() => transaction.Update(players, 1, Pay(1))).Message
        );
        Assert.Equal(1u, (await transaction.ExecuteAsync()).Get<PlayerStats>(127).After.Gold);
    }

    private static PlayerStatsUpdate Pay(int gold) => new PlayerStatsUpdate().IncrementGold(-gold);

    private static async Task<(BitfieldStore, PlayerStatsRepository, ScoreRepository)> OpenAsync(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{t}:");
        return (store, new(store), new(store));
    }
}
