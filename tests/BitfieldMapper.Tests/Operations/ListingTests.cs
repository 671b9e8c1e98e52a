namespace BitfieldMapper.Tests;

/// <summary>A scan, an export or a migration is complete, or it throws.</summary>
public class ListingTests
{
    private const int Count = 20_000;

    private static IEnumerable<long> Ids => Enumerable.Range(0, Count).Select(id => (long)id);

    [Theory]
    [InlineData("")]
    [InlineData("-@scripting")]
    [InlineData("-info")]
    public async Task A_scan_finishes_after_a_restart(string acl)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret ~* &* +@all {acl}");
        await using var redis = await FaultTests.ConnectAsync($"{server.Address},user=app,password=secret");
        var players = await FillAsync(new RedisBitfieldStore(redis.GetDatabase()));
        await server.AskAsync("SAVE");

        var seen = new List<long>();
        await foreach (var (id, _) in players.ScanAsync())
        {
            seen.Add((long)id);
            if (seen.Count == Count / 2)
            {
                await server.KillAsync();
                await server.StartAgainAsync();
            }
        }

        Assert.Equal(Ids, seen.Order());
    }

    [Fact]
    public async Task A_migration_copies_again_what_a_restart_has_lost()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var players = await FillAsync(new RedisBitfieldStore(redis.GetDatabase()), count: 40_000);
        var scores = new ScoreRepository(players.Store);
        await server.AskAsync("SAVE");

        var restarts = 0;
        var moved = await players.MigrateAsync(scores, player => new(player.Gold, 1), new Reports(_ => RestartOnce()));

        Assert.Equal((40_000, 40_000), (moved, await scores.ScanAsync().CountAsync()));

        void RestartOnce()
        {
            if (restarts++ == 0)
            {
                server.KillAsync().GetAwaiter().GetResult();
                server.StartAgainAsync().GetAwaiter().GetResult();
            }
        }
    }

    [Fact]
    public async Task An_import_says_that_a_restart_may_have_lost_its_records()
    {
        await using var test = await Proxied.StartAsync();
        await using var empty = await Servers.StartOwnAsync();
        using var export = new MemoryStream();
        await (await FillAsync(new InMemoryBitfieldStore(), count: 10)).ExportAsync(export);
        export.Position = 0;

        var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            test.Players.ImportAsync(export, new Reports(_ => test.Proxy.Server = empty))
        );
        Assert.Contains("restarted or failed over", error.Message);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    [Slow]
    public async Task An_export_finishes_after_a_failover_behind_one_address(bool cutsConnections)
    {
        await using var test = await Proxied.StartAsync();
        await using var replica = await Servers.StartReplicaAsync(test.Server);
        var players = await FillAsync(test.Store);
        await test.Server.WaitForAsync(replica);
        await replica.AskAsync("REPLICAOF NO ONE");

        using var export = new MemoryStream();
        Assert.Equal(Count, await players.ExportAsync(export, new Reports(FailOverHalfway)));

        void FailOverHalfway(long exported)
        {
            if (exported >= Count / 2 && test.Proxy.Server != replica)
            {
                test.Proxy.Server = replica;
                if (cutsConnections)
                {
                    test.Proxy.CutConnections();
                }
            }
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("-@scripting")]
    [Slow]
    public async Task A_scan_leaves_a_primary_that_comes_back_as_an_empty_replica(string acl)
    {
        var user = $"user app on >secret ~* &* +@all {acl}";
        await using var old = await Servers.StartOwnAsync(user);
        await using var heir = await Servers.StartReplicaAsync(old, user);
        await using var redis = await FaultTests.ConnectAsync($"{old.Address},{heir.Address},user=app,password=secret");
        var players = await FillAsync(new RedisBitfieldStore(redis.GetDatabase()));
        await old.WaitForAsync(heir);

        var seen = 0;
        await foreach (var _ in players.ScanAsync())
        {
            if (++seen == 1)
            {
                await FailOverAsync();
            }
        }

        Assert.Equal(Count, seen);

        async Task FailOverAsync()
        {
            await old.KillAsync();
            await heir.AskAsync("REPLICAOF NO ONE");
            await heir.AskAsync("CONFIG SET repl-diskless-sync-delay 600");
            await old.StartAgainAsync();
            await old.AskAsync($"REPLICAOF 127.0.0.1 {heir.Port}");
            await Wait.UntilAsync("the client knows the new roles", async () =>
                await redis.ConfigureAsync()
                && redis.GetServer(old.Address) is { IsConnected: true, IsReplica: true }
                && !redis.GetServer(heir.Address).IsReplica
            );
        }
    }

    [Fact]
    public async Task A_scan_waits_while_its_address_leads_to_an_empty_replica()
    {
        await using var test = await Proxied.StartAsync("", "repl-diskless-sync-delay 600");
        var players = await FillAsync(test.Store, count: 100);
        await using var empty = await Servers.StartOwnAsync($"replicaof 127.0.0.1 {test.Server.Port}");
        var questions = 0;
        test.Proxy.Interfere = words =>
        {
            // The scan asks who the server is twice at its start, and once after each page.
            if (words[0] == "EVAL_RO")
            {
                test.Proxy.Server = ++questions is >= 2 and < 10 ? empty : test.Server;
            }

            return null;
        };

        Assert.Equal(100, await players.ScanAsync().CountAsync());
    }

    [Fact]
    [Slow]
    public async Task A_cluster_is_listed_twice_and_its_values_are_read_once()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var players = await FillAsync(
            new RedisBitfieldStore(cluster.Connection.GetDatabase()).WithKeyPrefix("{a}:"),
            count: 100
        );

        Assert.Equal(100, await players.ScanAsync().CountAsync());
        var counts = await Task.WhenAll(cluster.Nodes.Select(node => node.CommandCountsAsync()));
        Assert.All(counts, count => Assert.InRange(count["scan"], 2, 12));
        Assert.Equal(1, counts.Sum(count => count.GetValueOrDefault("mget")));
    }

    [Fact]
    public async Task A_scan_that_never_gets_a_whole_pass_throws()
    {
        await using var test = await Proxied.StartAsync();
        await using var other = await Servers.StartOwnAsync();
        test.Proxy.Interfere = words =>
        {
            if (words[0] == "SCAN")
            {
                test.Proxy.Server = test.Proxy.Server == other ? test.Server : other;
            }

            return null;
        };

        var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            test.Players.ScanAsync().CountAsync().AsTask()
        );
        Assert.Contains("may have missed keys", error.Message);
    }

    [Fact]
    public async Task A_scan_is_not_cut_short_by_a_stale_replica()
    {
        await using var primary = await Servers.StartOwnAsync();
        await using var replica = await Servers.StartReplicaAsync(primary);
        await using var redis = await primary.ConnectAsync(replica.Address);
        await replica.AskAsync("CLIENT PAUSE 60000 WRITE");
        var players = await FillAsync(
            new RedisBitfieldStore(redis.GetDatabase(), new() { ReadFromReplicas = true }),
            count: 100
        );

        Assert.Null(await players.FindAsync(1));
        Assert.Equal(100, await players.ScanAsync().CountAsync());
        Assert.Equal(100, await players.ExportAsync(Stream.Null));
        Assert.Equal(100, await players.MigrateAsync(new ScoreRepository(players.Store), _ => new(1, 1)));
        Assert.Empty(await replica.CountCommandsAsync(() => players.EnsureLayoutAsync()));
    }

    [Fact]
    [Slow]
    public async Task A_scan_covers_a_primary_that_is_importing_its_first_slot()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var players = await FillAsync(
            new RedisBitfieldStore(cluster.Connection.GetDatabase()).WithKeyPrefix("{a}:"),
            count: 100
        );
        var move = await cluster.OpenSlotAsync("{a}:player:1:stats", await cluster.AddNodeAsync());
        await move.MoveKeysAsync(40);

        Assert.Equal(100, await players.ScanAsync().CountAsync());
        Assert.Equal(100, await players.ExportAsync(Stream.Null));
    }

    [Fact]
    [Slow]
    public async Task A_scan_finds_keys_that_move_to_a_node_it_has_passed()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var players = await FillAsync(
            new RedisBitfieldStore(cluster.Connection.GetDatabase()).WithKeyPrefix("{a}:"),
            count: 4000
        );

        // Whatever the order of the nodes, one of three moves round the ring goes against it.
        for (var round = 0; round < 3; round++)
        {
            var seen = 0;
            await foreach (var _ in players.ScanAsync())
            {
                if (++seen == 1)
                {
                    await cluster.MoveSlotAsync("{a}:player:1:stats");
                }
            }

            Assert.Equal(4000, seen);
        }
    }

    private static async Task<PlayerStatsRepository> FillAsync(BitfieldStore store, int count = Count)
    {
        var players = new PlayerStatsRepository(store);
        await players.SetManyAsync(Enumerable.Range(0, count).Select(id => (id, new PlayerStats(1, 1))));
        return players;
    }
}
