using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>The journal on servers that are full, restricted, restored or shared.</summary>
public class JournalFaultTests
{
    private const string Stream = "bitfield:journal";

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Fact]
    public async Task A_full_server_refuses_whole_writes_and_can_still_be_followed_and_trimmed()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var purses = new GemPurseRepository(store);
        await purses.Gems.IncrementAsync(1, 5);
        await server.AskAsync("CONFIG SET maxmemory 1");

        for (var n = 0; n < 3; n++)
        {
            await Assert.ThrowsAsync<BitfieldServerException>(() => purses.Gems.IncrementAsync(1, 5));
            await Assert.ThrowsAsync<BitfieldServerException>(() => purses.SetAsync(2, new(Gems: 5)));
        }

        Assert.True(await purses.DeleteAsync(1));
        Assert.Equal(["Gems 0>5", "Gems 5>0"], (await store.TakeAsync("finance", 2)).Select(Journals.Show));
        Assert.Equal(2, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.False(await purses.ExistsAsync(2));
    }

    [Theory]
    [InlineData("~* +@all -@stream", false)]
    [InlineData("~* +@all -xadd", true)]
    [InlineData("~purse:* +@all", true)]
    public async Task An_ACL_without_streams_refuses_the_whole_write(string acl, bool coalesce)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret &* {acl}");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = coalesce }));

        await Task.WhenAll(
            Enumerable
                .Range(0, 100)
                .Select(async id =>
                {
                    await Assert.ThrowsAsync<BitfieldServerException>(() =>
                        purses.UpdateAsync(id, new GemPurseUpdate().IncrementXp(1).IncrementGems(1))
                    );
                    Assert.Equal(2u, await purses.Xp.IncrementAsync(id, 2));
                    await Assert.ThrowsAsync<BitfieldServerException>(() => purses.SetAsync(id, new(Gems: 1, Xp: 1)));
                    Assert.Equal(new(Gems: 0, Xp: 2), await purses.GetAsync(id));
                })
        );

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() => purses.DeleteAsync(1));
        Assert.Contains(Stream, error.Message);
        Assert.Equal(":100", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    [Slow]
    public async Task A_backup_restores_records_receipts_entries_and_cursors_from_one_instant()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var purses = new GemPurseRepository(store);
        await GiveAsync("first");
        await store.TakeAsync("finance", 1);
        await GiveAsync("second");
        await server.AskAsync("SAVE");
        await GiveAsync("lost");
        var delivered = await store.TakeAsync("finance", 2);

        await server.KillAsync();
        await server.StartAgainAsync();
        await Wait.UntilAsync("it is back", () => purses.ExistsAsync(1));

        Assert.True((await GiveAsync("second")).Replayed);
        Assert.False((await GiveAsync("lost")).Replayed);
        var again = await store.TakeAsync("finance", 2);
        Assert.Equal(["Gems 1>2 second", "Gems 2>3 lost"], again.Select(Journals.Show));
        Assert.Equal(delivered[0].Id, again[0].Id);
        Assert.NotEqual(delivered[1].Id, again[1].Id);

        Task<UpdateResult<GemPurse>> GiveAsync(string token) =>
            purses.UpdateOnceAsync(1, new GemPurseUpdate().IncrementGems(1).WithNote(token), token, Hour);
    }

    [Fact]
    public async Task An_item_in_another_format_stops_the_follower_with_its_id()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await server.AskAsync($"XADD {Stream} 5-1 hello world");

        var error = await Assert.ThrowsAsync<BitfieldException>(() =>
            store.FollowJournalAsync("finance", (_, _) => Task.CompletedTask)
        );

        Assert.Contains("The item 5-1 ", error.Message);
    }

    [Fact]
    [Slow]
    public async Task A_batch_waits_for_a_moving_slot_and_keeps_its_order()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(cluster.Connection.GetDatabase()));
        await purses.Xp.SetAsync(1, 1);
        var source = await cluster.OwnerOfAsync("purse:1");
        var move = await cluster.OpenSlotAsync("purse:1");
        var batch = purses.CreateBatch();
        Enumerable.Range(1, 40).ToList().ForEach(gems => batch.Set(purses.Gems, 1, (uint)gems));

        var running = batch.ExecuteAsync();
        await Wait.UntilAsync("it is held up", async () => await source.ErrorsAsync("TRYAGAIN") > 3);
        await move.FinishAsync();
        await running;

        Assert.Equal(Enumerable.Range(1, 40).Select(gems => $"Gems {gems - 1}>{gems}"), await purses.HistoryAsync(1));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [Slow]
    public async Task A_delete_in_a_moving_slot_leaves_its_entry_and_a_write_behind_it_waits(int keysMoved)
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(cluster.Connection.GetDatabase()));
        await purses.Gems.SetAsync(1, 5);
        var move = await cluster.OpenSlotAsync("purse:1");
        await move.MoveKeysAsync(keysMoved);

        // As they go out together under Coalesce.
        var table = purses.Table;
        Change[] changes =
        [
            new() { Requires = Presence.Present, Deletes = true },
            new GemPurseUpdate().SetGems(7).Compile(now: 0),
        ];
        var plans = Array.ConvertAll(changes, change => new Plan([table.TargetOf(table.Locate(1), change)]));
        var outcomes = await table.Backend.SendAsync(new RunPlans(plans), default);
        await move.FinishAsync();

        Assert.True(outcomes[0].Applied);
        Assert.True(
            outcomes[1].Applied || outcomes[1].Error is BitfieldServerException { WaitsForCluster: true },
            $"{outcomes[1].Error}"
        );
        string[] expected = outcomes[1].Applied ? ["Gems 0>5", "Gems 5>0", "Gems 0>7"] : ["Gems 0>5", "Gems 5>0"];
        Assert.Equal(expected, await purses.HistoryAsync(1));
    }

    [Fact]
    [Slow]
    public async Task A_busy_slot_is_followed_without_a_look_at_every_slot_for_each_read()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase());
        var purses = new GemPurseRepository(store);
        var batch = purses.CreateBatch();
        Enumerable.Range(0, 100_000).ToList().ForEach(_ => batch.Increment(purses.Gems, 1, 1));
        await batch.ExecuteAsync();

        await store.TakeAsync("finance", 100_000);

        var counts = await Task.WhenAll(cluster.Nodes.Select(node => node.CommandCountsAsync()));
        var looks = counts.Sum(commands => commands["xrange"]) / HashSlots.Count;
        var reads = counts.Sum(commands => commands.GetValueOrDefault("xgroup|setid"));
        Assert.InRange(looks, 1, reads / 2);
    }

    [Fact]
    public async Task Large_postings_are_read_and_trimmed_one_at_a_time()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        for (byte n = 1; n <= 5; n++)
        {
            var update = new StashUpdate().SetCells([.. Enumerable.Repeat(n, 1024)]).WithNote(new('x', 256));
            await new StashRepository(store).UpdateAsync(1, update);
        }

        Assert.Equal(1024, (await store.TakeAsync("finance", 1)).Count);
        await store.RemoveJournalFollowerAsync("finance");
        var commands = await server.CountCommandsAsync(async () =>
            Assert.Equal(5 * 1024, await store.TrimJournalAsync(TimeSpan.Zero))
        );
        Assert.Equal(5, commands["xtrim"]);
    }

    [Fact]
    public async Task A_follower_outlasts_a_failed_save()
    {
        using var folder = new TempFolder();
        await using var server = await Servers.StartOwnAsync($"dir {folder.PathOf("")}", "save 3600 1");
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);

        // The save cannot give its file the name of a folder.
        Directory.CreateDirectory(folder.PathOf("dump.rdb"));
        await server.AskAsync("BGSAVE");
        await Wait.UntilAsync("the save has failed", async () =>
            (await server.AskAsync("SET a b")).Contains("MISCONF")
        );
        var refusals = await server.ErrorsAsync("MISCONF");
        var taking = store.TakeAsync("finance", 1);
        await Wait.UntilAsync("it is refused", async () => await server.ErrorsAsync("MISCONF") > refusals + 2);
        await server.AskAsync("CONFIG SET stop-writes-on-bgsave-error no");

        Assert.Equal(["Gems 0>5"], (await taking).Select(Journals.Show));
    }

    [Fact]
    public async Task Removing_an_unknown_follower_never_enters_its_name()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());

        var commands = await server.CountCommandsAsync(async () =>
            Assert.False(await store.RemoveJournalFollowerAsync("typo"))
        );

        Assert.DoesNotContain("hset", commands.Keys);
    }

    [Fact]
    public async Task The_stream_of_one_server_is_still_read_after_its_keys_move_to_a_cluster()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var options = new BitfieldStoreOptions { KeyPrefix = $"{Guid.NewGuid():N}:" };
        await new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase(), options)).Gems.SetAsync(1, 5);
        var cluster = (await Servers.Cluster).Connection.GetDatabase();
        foreach (var key in new[] { options.KeyPrefix + Stream, options.KeyPrefix + "purse:1" })
        {
            await cluster.KeyRestoreAsync(key, (await redis.GetDatabase().KeyDumpAsync(key))!);
        }

        var purses = new GemPurseRepository(new RedisBitfieldStore(cluster, options));
        await purses.Gems.SetAsync(1, 6);

        Assert.Equal(["Gems 0>5", "Gems 5>6"], await purses.HistoryAsync(1));
        Assert.Equal(["Gems 0>5", "Gems 5>6"], (await purses.Store.TakeAsync("finance", 2)).Select(Journals.Show));
    }

    [Fact]
    public async Task Behind_a_proxy_a_journaled_write_is_not_sent()
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var server = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags: true, server);
        await using var redis = await ConnectionMultiplexer.ConnectAsync(proxy.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true });
        var purses = new GemPurseRepository(store);
        Func<Task>[] calls =
        [
            () => purses.Gems.IncrementAsync(1, 1),
            () => purses.UpdateOnceAsync(1, new GemPurseUpdate().IncrementGems(1), "t", Hour),
            () => purses.SetManyAsync([(1, new(Gems: 1)), (2, new(Gems: 1))]),
            () => store.FollowJournalAsync("finance", (_, _) => Task.CompletedTask),
            () => store.TrimJournalAsync(Hour),
        ];

        await Assert.AllAsync(calls, async call =>
            Assert.Contains("behind a proxy", (await Assert.ThrowsAsync<BitfieldServerException>(call)).Message)
        );
        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task A_write_of_no_journaled_field_stays_one_plain_command()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase()));

        var commands = await server.CountCommandsAsync(async () =>
        {
            await purses.Xp.IncrementAsync(1, 1);
            await purses.UpdateAsync(1, new GemPurseUpdate().SetXp(2));
        });

        Assert.Equal([new("bitfield", 2)], commands);
    }
}
