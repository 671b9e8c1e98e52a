using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;
using StackExchange.Redis.KeyspaceIsolation;

namespace BitfieldMapper.Tests;

/// <summary>Moving slots, proxies and the limits of managed services.</summary>
public class DeploymentTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-30).IncrementKills(1);

    [Fact]
    [Slow]
    public async Task Calls_work_while_a_slot_stays_open_to_a_new_node()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase()).WithKeyPrefix("{a}:");
        var players = new PlayerStatsRepository(store);
        var a = new IdSet(store, "a");
        var b = new IdSet(store, "b");
        var ids = Enumerable.Range(0, 100).ToArray();
        await players.SetManyAsync(ids.Select(id => (id, new PlayerStats(100, 0))));
        await Task.WhenAll(a.AddAsync(1), b.AddAsync(1));
        var move = await cluster.OpenSlotAsync("{a}:player:1:stats", await cluster.AddNodeAsync());
        await move.MoveKeysAsync(40);

        Assert.Equal(1u, await players.Kills.IncrementAsync("new", 1));
        Assert.All(await Task.WhenAll(ids.Select(id => players.UpdateAsync(id, Pay))), result =>
            Assert.True(result.Applied)
        );
        Assert.Equal(ids.Select(_ => new PlayerStats(70, 1)), await players.GetManyAsync(ids));
        Assert.Equal(999, await a.AddManyAsync(Enumerable.Range(0, 1000)));
        Assert.Equal(1, await (a & b).CountAsync());
        Assert.Equal(1000, await (a | b).StoreAsync(new(store, "c")));
        Assert.Equal(101, await players.ScanAsync().CountAsync());
        Assert.True(await a.ExpireAsync(Hour));
        Assert.True(await a.RemoveAsync(1));
        Assert.True(await a.DeleteAsync());
        var batch = players.CreateBatch();
        Array.ForEach(ids[2..], id => batch.Increment(players.Kills, id, 1));
        await batch.ExecuteAsync();
        Assert.All(await players.GetManyAsync(ids[2..]), player => Assert.Equal(2u, player.Kills));
    }

    [Theory]
    [InlineData("add")]
    [InlineData("intersect")]
    [InlineData("read")]
    [InlineData("once")]
    [Slow]
    public async Task A_call_on_several_keys_outlasts_an_open_slot(string call)
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase()).WithKeyPrefix("{a}:");
        var players = new PlayerStatsRepository(store);
        var a = new IdSet(store, "a");
        var b = new IdSet(store, "b");
        var ids = Enumerable.Range(0, 100).ToArray();
        await players.SetManyAsync(ids.Select(id => (id, new PlayerStats(100, 0))));
        await Task.WhenAll(a.AddAsync(1), b.AddAsync(1));
        var move = await cluster.OpenSlotAsync("{a}:player:1:stats");
        await move.MoveKeysAsync(40);

        switch (call)
        {
            case "add":
                Assert.Equal(999, await a.AddManyAsync(Enumerable.Range(0, 1000)));
                break;
            case "intersect":
                Assert.Equal(1, await (a & b).CountAsync());
                break;
            case "read":
                Assert.Equal(10_000, (await players.GetManyAsync(ids)).Sum(player => player.Gold));
                break;
            default:
                // Redis runs no script on a record and its new receipt meanwhile, so this waits.
                var timers = new FakeTimeProvider();
                var waiting = new RedisBitfieldStore(
                    cluster.Connection.GetDatabase(),
                    new() { KeyPrefix = "{a}:", Timers = timers }
                );
                var once = new PlayerStatsRepository(waiting).UpdateOnceAsync(1, Pay, "order", Hour);
                await Wait.UntilAsync("it is put off", async () =>
                    (await Task.WhenAll(cluster.Nodes.Select(node => node.ErrorsAsync("TRYAGAIN")))).Sum() > 0
                );
                await timers.PassAsync(TimeSpan.FromSeconds(6));
                Assert.False(once.IsCompleted);
                await move.FinishAsync();
                Assert.Equal(new(70, 1), (await timers.RunAsync(once)).After);
                break;
        }
    }

    [Fact]
    [Slow]
    public async Task Calls_on_several_keys_give_up_on_a_slot_that_stays_open()
    {
        Assert.Equal(TimeSpan.FromSeconds(30), new BitfieldStoreOptions().RetryLimit);
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(
            cluster.Connection.GetDatabase(),
            new() { KeyPrefix = "{a}:", RetryLimit = TimeSpan.FromMilliseconds(300) }
        );
        var players = new PlayerStatsRepository(store);
        var trade = store
            .CreateTransaction()
            .Update(players, 1, Pay)
            .Update(players, 2, new PlayerStatsUpdate().IncrementGold(30));
        await players.SetAsync(1, new(100, 0));
        var move = await cluster.OpenSlotAsync("{a}:player:1:stats");
        Func<Task>[] calls =
        [
            () => players.UpdateOnceAsync(1, Pay, "order", Hour),
            () => trade.ExecuteOnceAsync("trade", Hour),
            () => trade.ExecuteAsync(),
            () => store.CombineAsync(BitOperator.Not, "copy", ["player:1:stats"]),
        ];

        await Assert.AllAsync(calls, async call =>
            Assert.Contains("slot is moving", (await Assert.ThrowsAsync<BitfieldServerException>(call)).Message)
        );
        await move.FinishAsync();
        Assert.Equal([new(100, 0), new(0, 0)], await players.GetManyAsync([1, 2]));
    }

    [Theory]
    [InlineData("", "{}:")]
    [InlineData("", "a{:")]
    [InlineData("a{:", "")]
    [InlineData("", "}{")]
    public async Task Odd_braces_in_a_prefix_leave_a_receipt_in_its_record_s_slot(string clientPrefix, string prefix)
    {
        var database = (await Servers.Cluster).Connection.GetDatabase().WithKeyPrefix(clientPrefix);
        var store = new RedisBitfieldStore(database, new() { KeyPrefix = $"{prefix}{Guid.NewGuid():N}:" });
        var players = new PlayerStatsRepository(store);
        await players.Gold.SetAsync(1, 100);
        foreach (var token in new[] { "order", "order", "{b}", "{b}" })
        {
            await players.UpdateOnceAsync(1, Pay, token, Hour);
        }

        Assert.Equal(new(40, 2), await players.GetAsync(1));
        var set = new IdSet(store, "set");
        Assert.Equal(500, await set.AddManyAsync(Enumerable.Range(0, 500)));
        Assert.Equal(500, await (set & new IdSet(store, "set")).CountAsync());
    }

    [Theory]
    [InlineData("")]
    [InlineData("-@scripting")]
    public async Task No_command_has_3999_arguments(string acl)
    {
        await using var test = await Proxied.StartAsync(
            "user=app,password=secret",
            $"user app on >secret ~* &* +@all {acl}"
        );
        var store = new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Coalesce = true });
        var scores = new ScoreRepository(store);
        var slots = new SlotRepository(store);
        var longest = 0;
        test.Proxy.Interfere = words =>
        {
            longest = Math.Max(longest, words.Length);
            return null;
        };

        await scores.SetManyAsync(Enumerable.Range(0, 5000).Select(id => (id, new Score(10, 1))));
        await Task.WhenAll(
            Enumerable.Range(0, 6000).Select(i => scores.Points.IncrementAsync(i * 7 % 1000, 1, (Overflow)(i % 3)))
        );
        await Task.WhenAll(
            Enumerable
                .Range(0, 6000)
                .Select(i => slots.Wide.IncrementAsync(i % 3, i % 2 == 0 ? long.MaxValue : -i, (Overflow)(i / 5 % 2)))
        );
        var batch = scores.CreateBatch();
        for (var i = 0; i < 20_000; i++)
        {
            batch.Increment(scores.Games, i % 1000, i % 5 - 2, (Overflow)(i % 3));
        }

        await batch.ExecuteAsync();
        await new PackedArray(store, "cells", "u3", 100_000).SetRangeAsync(1, new long[10_900]);
        if (acl == "")
        {
            var atlases = new AtlasRepository(store);
            await atlases.SetAsync(1, new(1, new long[8321], 1));
            await atlases.UpdateAsync(1, new AtlasUpdate().SetCells(new long[8321]));
            var log = new ActivityLog(store, "log");
            await log.RecordManyAsync(Enumerable.Range(0, 3000), new(2026, 1, 1));
            var day = log.On(new(2026, 1, 1));
            Assert.Equal(
                3000,
                await Enumerable.Repeat<IdSetExpression>(day, 1024).Aggregate((x, y) => x & y).CountAsync()
            );
        }

        Assert.InRange(longest, 3000, 3998);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Neither_a_bulk_write_nor_coalescing_alone_reaches_3999_arguments(bool coalesce)
    {
        await using var test = await Proxied.StartAsync();
        var scores = new ScoreRepository(
            new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Coalesce = coalesce })
        );
        var longest = 0;
        test.Proxy.Interfere = words =>
        {
            longest = Math.Max(longest, words.Length);
            return null;
        };

        if (coalesce)
        {
            // The pause holds the first call in flight until every other is made.
            await test.Server.AskAsync("CLIENT PAUSE 60000 WRITE");
            var calls = Enumerable
                .Range(0, 3000)
                .Select(i => scores.Points.IncrementAsync(i % 1000, 1, (Overflow)(i % 3)))
                .ToList();
            await test.Server.AskAsync("CLIENT UNPAUSE");
            await Task.WhenAll(calls);
        }
        else
        {
            await scores.SetManyAsync(Enumerable.Range(0, 5000).Select(id => (id, new Score(10, 1))));
        }

        Assert.InRange(longest, 1000, 3998);
    }

    [Fact]
    public async Task Behind_twemproxy_a_bulk_read_needs_no_ECHO()
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var server = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags: false, server);
        await using var redis = await ConnectionMultiplexer.ConnectAsync(proxy.Address);
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await players.SetAsync(1, new(5, 0));

        Assert.Equal([new(5, 0), new(0, 0)], await players.GetManyAsync([1, 2]));
    }

    [Fact]
    public async Task Behind_twemproxy_each_call_works_or_names_what_is_missing()
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var first = await Servers.StartOwnAsync();
        await using var second = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags: false, first, second);
        await using var redis = await ConnectionMultiplexer.ConnectAsync(proxy.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase().WithKeyPrefix("app:"), new() { Coalesce = true });
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        var ids = Enumerable.Range(0, 200).ToArray();

        await store.VerifyServerAsync();
        await players.EnsureLayoutAsync();
        await players.SetManyAsync(ids.Select(id => (id, new PlayerStats(100, 0))));
        await Task.WhenAll(ids.Select(id => players.UpdateAsync(id, Pay)));
        await Task.WhenAll(ids.Concat(ids).Select(id => players.UpdateOnceAsync(id, Pay, "order", Hour)));
        Assert.Equal(ids.Select(_ => new PlayerStats(40, 2)), await players.GetManyAsync(ids));
        Assert.Equal((40u, 2u), await players.GetAsync(1, players.Gold, players.Kills));
        Assert.True(await players.TryCreateAsync("new", new(1, 1)));
        Assert.True(await players.ExpireAsync("new", Hour));
        Assert.NotNull(await players.TimeToLiveAsync("new"));
        await players.ModifyAsync("new", player => player with { Gold = 2 });
        Assert.Equal(2u, await players.Gold.GetAsync("new"));
        Assert.True(await players.DeleteAsync("new"));
        Assert.Equal(
            1,
            await players.ImportAsync(
                new MemoryStream(
                    """{"id":1,"fields":{"Gold":7,"Kills":0,"Level":0,"RewardClaimed":false}}"""u8.ToArray()
                )
            )
        );

        var batch = scores.CreateBatch();
        Array.ForEach(ids, id => batch.Increment(scores.Points, id, 5));
        await batch.ExecuteAsync();
        Assert.Equal(5u, await scores.Points.GetAsync(199));

        var today = DateOnly.FromDateTime(DateTime.UtcNow);
        var log = new ActivityLog(store, "log", keepFor: Hour);
        var calendar = new DayCalendar(store, "days:{id}");
        var spread = ids.Select(id => id * 10_000L).ToList();
        await log.RecordManyAsync(spread, today);
        await new IdSet(store, "all").AddManyAsync(spread);
        Assert.Equal(200, await (log.On(today) & new IdSet(store, "all")).CountAsync());
        Assert.True(await log.On(today).DeleteAsync());
        Assert.Equal(
            (true, 1, true),
            (
                await calendar.MarkAsync(1, today),
                await calendar.StreakAsync(1, today),
                await calendar.UnmarkAsync(1, today)
            )
        );
        Assert.Equal(
            (3, 29),
            (await store.CountAsync("player:1:stats"), await store.PositionAsync("player:1:stats", true))
        );

        Assert.Contains(
            "SCAN",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => players.ExportAsync(Stream.Null))).Message
        );
        await Assert.ThrowsAsync<BitfieldServerException>(() =>
            players.MigrateAsync(scores, player => new(player.Gold, 1))
        );
        Assert.Contains(
            "BITOP",
            (
                await Assert.ThrowsAsync<BitfieldServerException>(() =>
                    store.CombineAsync(BitOperator.Not, "{a}1", ["{a}2"])
                )
            ).Message
        );
        Assert.DoesNotContain(":0", new[] { await first.AskAsync("DBSIZE"), await second.AskAsync("DBSIZE") });
    }
}
