namespace BitfieldMapper.Tests;

/// <summary>Coalescing across keys. Each test holds one command in flight, so that the calls after it gather.</summary>
public class GatheringTests
{
    private static readonly PlayerStatsUpdate Purchase = new PlayerStatsUpdate().IncrementGold(-30).IncrementKills(1);

    // Alone, it is one BITFIELD. With others, it shares a script.
    private static readonly PlayerStatsUpdate Kill = new PlayerStatsUpdate().IncrementKills(1);

    [Fact]
    public async Task Calls_on_different_keys_share_commands_and_get_their_own_replies()
    {
        await using var test = await Gathered.StartAsync();
        var players = test.Players;
        await players.SetManyAsync(Enumerable.Range(0, 200).Select(id => (id, new PlayerStats((uint)id, 0))));

        var purchases = await test.TogetherAsync(200, id => players.UpdateAsync(id, Purchase));
        Assert.Equal(
            Enumerable.Range(0, 200).Select(id => Purchase.ApplyTo(new((uint)id, 0))),
            await Task.WhenAll(purchases)
        );
        Assert.InRange(test.Sent, 4, 8);

        var reads = await test.TogetherAsync(200, id => players.GetAsync(id));
        Assert.Equal((await Task.WhenAll(purchases)).Select(result => result.After), await Task.WhenAll(reads));
        Assert.InRange(test.Sent, 4, 8);
    }

    [Fact]
    public async Task Plain_increments_on_different_keys_take_no_script()
    {
        await using var test = await Gathered.StartAsync();
        byte[] levels = [];

        var commands = await test.Site.Server.CountCommandsAsync(async () =>
            levels = await Task.WhenAll(await test.TogetherAsync(200, id => test.Players.Level.IncrementAsync(id, id)))
        );

        Assert.Equal(Enumerable.Range(0, 200).Select(id => (byte)Math.Min(id, 127)), levels);
        Assert.Equal(["bitfield:200", "bitfield_ro:1"], commands.Select(pair => $"{pair.Key}:{pair.Value}"));
    }

    [Fact]
    public async Task Purchases_of_different_items_share_commands_and_so_do_reads_of_large_records()
    {
        await using var test = await Gathered.StartAsync();
        var traders = new TraderRepository(test.Store);
        await traders.SetManyAsync(Enumerable.Range(0, 200).Select(id => (id, Trader.With((uint)id))));

        var purchases = await Task.WhenAll(await test.TogetherAsync(200, id => traders.UpdateAsync(id, Buy(id))));
        Assert.InRange(test.Sent, 4, 8);
        var bought = await Task.WhenAll(await test.TogetherAsync(200, id => traders.TryUpdateAsync(id, Buy(id))));
        Assert.InRange(test.Sent, 4, 8);
        var stored = await Task.WhenAll(await test.TogetherAsync(200, id => traders.GetAsync(id)));
        Assert.InRange(test.Sent, 4, 8);

        for (var id = 0; id < 200; id++)
        {
            Assert.Equal(Buy(id).ApplyTo(Trader.With((uint)id)), purchases[id]);
            var again = Buy(id).ApplyTo(purchases[id].After);
            Assert.Equal(again.Applied, bought[id]);
            Assert.Equal(TraderCodec.Encode(again.After), TraderCodec.Encode(stored[id]));
        }

        static TraderUpdate Buy(int item) => new TraderUpdate().IncrementGold(-50).IncrementItems(item, 1);
    }

    [Fact]
    public async Task Updates_that_carry_many_initial_values_share_no_command()
    {
        await using var test = await Gathered.StartAsync();
        var traders = new StockedTraderRepository(test.Store);

        var calls = await test.TogetherAsync(5, id =>
            traders.TryUpdateAsync(id, new StockedTraderUpdate().IncrementItems(id, -1))
        );

        Assert.All(await Task.WhenAll(calls), Assert.True);
        Assert.Equal(5, test.Sent);
    }

    [Fact]
    public async Task Calls_on_one_large_record_share_a_command_in_their_order()
    {
        await using var test = await Gathered.StartAsync();
        var traders = new TraderRepository(test.Store);

        // The first call waits for the gate, and the rest for that call's key.
        var calls = await test.TogetherAsync(31, async i => (i % 3) switch
            {
                0 => (await traders.UpdateAsync(1, new TraderUpdate().IncrementGold(1).IncrementItems(i, 1)))
                    .After
                    .Gold,
                1 => (await traders.UpdateAsync(1, new TraderUpdate().SetFeats(i, true))).Before.Gold,
                _ => (await traders.GetAsync(1)).Gold,
            });

        Assert.Equal(Enumerable.Range(0, 31).Select(i => (uint)(i / 3) + 1), await Task.WhenAll(calls));
        Assert.Equal(2, test.Sent);
    }

    [Fact]
    public async Task Reads_of_one_large_record_are_answered_while_the_server_pauses_its_writes()
    {
        await using var test = await Gathered.StartAsync();
        var traders = new TraderRepository(test.Store);
        await traders.SetAsync(1, Trader.With(gold: 7));
        await test.Site.Server.AskAsync("CLIENT PAUSE 600000 WRITE");

        var reads = await Task.WhenAll(await test.TogetherAsync(10, _ => traders.GetAsync(1)));

        Assert.All(reads, trader => Assert.Equal(7u, trader.Gold));
    }

    [Fact]
    public async Task A_mix_of_reads_and_updates_keeps_gathering()
    {
        await using var test = await Gathered.StartAsync();
        var players = test.Players;

        var callers = await test.TogetherAsync(60, async id =>
        {
            var random = new Random(id);
            for (var turn = 0; turn < 100; turn++)
            {
                await (random.Next(2) == 0 ? (Task)players.GetAsync(id) : players.UpdateAsync(id, Purchase));
            }
        });
        await Task.WhenAll(callers);

        // A read of missing keys takes a second command.
        Assert.InRange(test.Sent, 100, 6000 / 3);
    }

    [Fact]
    public async Task Calls_of_one_shape_each_reach_the_journal_of_their_own_prefix()
    {
        await using var test = await Gathered.StartAsync();
        GemPurseRepository[] realms = [new(test.Store.WithKeyPrefix("eu:")), new(test.Store.WithKeyPrefix("us:"))];

        await Task.WhenAll(await test.TogetherAsync(8, id => realms[id % 2].Gems.IncrementAsync(id, 10 + id)));

        for (var id = 0; id < 8; id++)
        {
            Assert.Equal([$"Gems 0>{10 + id}"], await realms[id % 2].HistoryAsync(id));
        }
    }

    [Fact]
    public async Task Spends_on_one_key_go_32_to_a_command()
    {
        await using var test = await Gathered.StartAsync();
        var squires = new SquireRepository(test.Store);

        // The first call waits for the gate, and the rest for that call's key.
        var spends = await test.TogetherAsync(1 + (3 * 32), _ => squires.Stamina.TrySpendAsync(1, 1));

        Assert.Equal(30, (await Task.WhenAll(spends)).Count(spend => spend.Spent));
        Assert.Equal(1 + 3, test.Sent);
    }

    [Theory]
    [InlineData("type")]
    [InlineData("ACL")]
    public async Task One_caller_s_bad_key_harms_nobody_else(string fault)
    {
        await using var test = await Gathered.StartAsync();
        var players = test.Players;
        await test.Site.Server.AskAsync(
            fault == "type" ? "HSET player:7:stats a 1" : "ACL SETUSER default resetkeys ~player:[0-689]*:stats ~gate"
        );
        Func<int, Task>[] kinds =
        [
            id => players.GetAsync(id),
            id => players.SetAsync(id, new(50, 0)),
            id => players.UpdateAsync(id, Purchase),
        ];
        foreach (var kind in kinds)
        {
            var wasShared = false;
            test.Refuse = words =>
            {
                wasShared |= words.Contains("player:7:stats") && words.Contains("player:8:stats");
                return null;
            };
            var calls = await test.TogetherAsync(40, kind);
            await Assert.ThrowsAsync(
                fault == "type" ? typeof(BitfieldKeyTypeException) : typeof(BitfieldServerException),
                () => calls[7]
            );
            await Task.WhenAll(calls.Where((_, id) => id != 7));
            Assert.True(wasShared);
        }

        var kills = await test.TogetherAsync(40, id => players.Kills.IncrementAsync(id, 1));
        await Assert.ThrowsAnyAsync<BitfieldException>(() => kills[7]);
        await Task.WhenAll(kills.Where((_, id) => id != 7));
        Assert.Equal(40, test.Sent);
        Assert.Equal([new(20, 2), new(20, 2)], await players.GetManyAsync([6, 8]));
    }

    [Fact]
    public async Task A_key_of_another_type_does_not_put_a_read_behind_a_later_delete()
    {
        await using var test = await Gathered.StartAsync();
        var players = test.Players;
        await players.SetAsync(1, new(5, 0));
        await test.Site.Server.AskAsync("HSET player:0:stats a 1");

        var calls = await test.TogetherAsync(3, Task (i) => i < 2 ? players.GetAsync(i) : players.DeleteAsync(1));

        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => calls[0]);
        Assert.Equal(new(5, 0), await (Task<PlayerStats>)calls[1]);
        Assert.True(await (Task<bool>)calls[2]);
    }

    [Fact]
    public async Task Calls_on_a_key_keep_their_order_among_calls_on_others()
    {
        await using var test = await Gathered.StartAsync();
        var alone = new InMemoryBitfieldStore();
        var shared = 0;
        test.Refuse = words =>
        {
            // No call here has more than two keys of its own.
            shared += words.Count(word => word.StartsWith("player:", StringComparison.Ordinal)) / 3;
            return null;
        };
        for (var seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            var calls = Enumerable.Range(0, 400).Select(_ => RandomCall(random)).ToList();
            var replies = await Task.WhenAll(await test.TogetherAsync(calls.Count, i => calls[i](test.Store)));
            for (var i = 0; i < calls.Count; i++)
            {
                Assert.Equal(await calls[i](alone), replies[i]);
            }
        }

        Assert.InRange(shared, 20, int.MaxValue);
        Assert.Equal(0, ((RedisBackend)test.Store.Backend).Coalescer!.BusyKeys);
    }

    [Fact]
    public async Task A_cancelled_call_that_waits_for_others_is_not_sent()
    {
        await using var test = await Gathered.StartAsync();
        using var cancelling = new CancellationTokenSource();
        var calls = await test.TogetherAsync(10, id =>
        {
            var call = test.Players.Kills.IncrementAsync(id, 1, id == 3 ? cancelling.Token : default);
            if (id == 3)
            {
                cancelling.Cancel();
            }

            return call;
        });

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => calls[3]);
        await Task.WhenAll(calls.Where((_, id) => id != 3));
        Assert.Equal(9, test.Sent);
        Assert.Equal((false, true), (await test.Players.ExistsAsync(3), await test.Players.ExistsAsync(4)));
    }

    [Theory]
    [InlineData("NOPERM this user has no permissions to run the 'evalsha' command")]
    [InlineData("CROSSSLOT Keys in request don't hash to the same slot")]
    public async Task Where_keys_cannot_share_a_script_each_call_goes_alone(string refusal)
    {
        await using var test = await Gathered.StartAsync();
        var refusals = 0;
        test.Refuse = words => Proxied.Scripts.Contains(words[0]) && ++refusals > 0 ? new(Runs: false, refusal) : null;

        Assert.All(await Task.WhenAll(await test.TogetherAsync(40, id => test.Players.UpdateAsync(id, Kill))), result =>
            Assert.Equal(1u, result.After.Kills)
        );
        var learned = refusals;
        Assert.All(await Task.WhenAll(await test.TogetherAsync(40, id => test.Players.UpdateAsync(id, Kill))), result =>
            Assert.Equal(2u, result.After.Kills)
        );
        Assert.Equal((true, learned), (learned > 0, refusals));
    }

    [Fact]
    public async Task A_proxy_that_cannot_route_a_script_without_keys_gets_none_on_several()
    {
        await using var site = await Proxied.StartAsync();
        var keyCounts = new SortedSet<int>();
        site.Proxy.Interfere = words =>
        {
            var keys = Proxied.Scripts.Contains(words[0]) ? int.Parse(words[2], provider: null) : 1;
            keyCounts.Add(keys);
            return keys == 0 ? new(Runs: false, "invalid request") : null;
        };
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(site.Redis.GetDatabase(), new() { Coalesce = true })
        );
        for (var round = 0; round < 3; round++)
        {
            await Task.WhenAll(Enumerable.Range(0, 200).Select(id => players.UpdateAsync(id, Purchase)));
        }

        // The store asks with no keys only when calls are about to gather.
        Assert.Equal([0, 1], keyCounts);
    }

    [Fact]
    public async Task On_a_cluster_only_keys_with_one_tag_share_a_command()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase(), new() { Coalesce = true });
        PlayerStatsRepository[] realms =
        [
            new(store),
            new(store.WithKeyPrefix("{a}:")),
            new(store.WithKeyPrefix("{b}:")),
        ];
        for (uint round = 1; round <= 5; round++)
        {
            Assert.All(
                await Task.WhenAll(Enumerable.Range(0, 600).Select(id => realms[id % 3].UpdateAsync(id, Kill))),
                result => Assert.Equal(round, result.After.Kills)
            );
        }

        var counts = await Task.WhenAll(cluster.Nodes.Select(node => node.CommandCountsAsync()));
        Assert.InRange(counts.Sum(count => count.GetValueOrDefault("evalsha")), 1, 500);

        // A script that a node lacked would have been sent again, behind later calls.
        Assert.Equal(0, (await Task.WhenAll(cluster.Nodes.Select(node => node.ErrorsAsync("NOSCRIPT")))).Sum());
    }

    [Fact]
    [Slow]
    public async Task On_a_cluster_a_call_waits_only_for_its_own_node()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(cluster.Connection.GetDatabase(), new() { Coalesce = true })
        );
        await Wait.UntilAsync("the store gathers keys", () =>
            Task.FromResult(((RedisBackend)players.Store.Backend).Coalescer!.Deployment.Abilities.GathersKeys)
        );
        var owners = await Task.WhenAll(
            Enumerable.Range(0, 60).Select(id => cluster.OwnerOfAsync($"player:{id}:stats"))
        );
        var idsOf = Enumerable.Range(0, 60).ToLookup(id => owners[id] == cluster.Nodes[0]);
        using var cancelling = new CancellationTokenSource();

        await cluster.Nodes[0].AskAsync("CLIENT PAUSE 60000 WRITE");
        Task[] stalled = [.. idsOf[true].Select(id => players.Kills.IncrementAsync(id, 1, cancelling.Token))];
        await Task.WhenAll(idsOf[false].Select(id => players.Kills.IncrementAsync(id, 1)));
        await cancelling.CancelAsync();
        await cluster.Nodes[0].AskAsync("CLIENT UNPAUSE");

        // Only the first had gone out. The others waited for it, though their keys have no tag.
        await Assert.AllAsync(stalled, call => Assert.ThrowsAnyAsync<OperationCanceledException>(() => call));
        var kills = await Task.WhenAll(idsOf[true].Select(id => players.Kills.GetAsync(id)));
        Assert.Equal([1, .. new uint[kills.Length - 1]], kills);
    }

    private static Func<BitfieldStore, Task<object?>> RandomCall(Random random)
    {
        var id = random.Next(random.Pick(3, 150));
        var other = random.Next(150);
        var amount = random.Next(-20, 30);
        var pay = new PlayerStatsUpdate().IncrementGold(-amount);
        return random.Next(10) switch
        {
            0 => async store => await new PlayerStatsRepository(store).GetAsync(id),
            1 => async store => await new PlayerStatsRepository(store).FindAsync(id),
            2 => async store => await new PlayerStatsRepository(store).Gold.TryIncrementAsync(id, amount),
            3 => async store => await new PlayerStatsRepository(store).Level.IncrementAsync(id, amount),
            4 => async store => await new PlayerStatsRepository(store).UpdateAsync(id, pay),
            5 => async store => await new PlayerStatsRepository(store).DeleteAsync(id),
            6 => async store => await new PlayerStatsRepository(store).TryCreateAsync(id, new(50, 0)),
            7 => async store => await new ScoreRepository(store).Points.IncrementAsync(id * 100, amount),
            8 => async store => await new ScoreRepository(store).GetAsync(id * 100),
            _ => async store =>
            {
                var players = new PlayerStatsRepository(store);
                var result = await store
                    .CreateTransaction()
                    .Update(players, id, pay)
                    .Update(players, other, new PlayerStatsUpdate().IncrementGold(amount))
                    .ExecuteAsync();
                return (result.RefusedAt, result.Get<PlayerStats>(1));
            },
        };
    }
}
