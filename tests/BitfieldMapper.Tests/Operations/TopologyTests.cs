namespace BitfieldMapper.Tests;

[Slow]
public class TopologyTests
{
    [Fact]
    public async Task Slots_migrate_under_load_without_a_failed_call()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var load = new Load(cluster.Connection.GetDatabase());
        foreach (var key in load.Keys.Concat(load.Keys))
        {
            await load.ProgressAsync();
            await cluster.MoveSlotAsync(key);
        }

        await load.ProgressAsync();
        await load.StopAndCheckAsync();
        Assert.Equal((0, 0), (load.Unknown, load.Rejected));
    }

    [Fact]
    public async Task A_scan_finds_a_new_primary_and_fails_on_a_dead_one()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(cluster.Connection.GetDatabase()));
        await players.SetManyAsync(Enumerable.Range(0, 50).Select(id => (id, new PlayerStats(1, 1))));

        await cluster.MoveSlotAsync("player:7:stats", await cluster.AddNodeAsync());
        Assert.Equal(50, await players.ScanAsync().CountAsync());

        await cluster.Nodes[2].KillAsync();
        await using var impatient = await FaultTests.ConnectAsync(cluster.Nodes[0].Address + ",connectTimeout=500");
        var store = new RedisBitfieldStore(impatient.GetDatabase(), new() { RetryLimit = TimeSpan.FromSeconds(1) });
        await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            new PlayerStatsRepository(store).ScanAsync().CountAsync().AsTask()
        );
    }

    [Fact]
    public async Task The_store_follows_a_Sentinel_failover()
    {
        await using var primary = await Servers.StartOwnAsync("repl-diskless-sync-delay 0");
        await using var replica = await Servers.StartReplicaAsync(primary);
        await using var sentinel = await Servers.StartOwnAsync(
            "--sentinel",
            $"sentinel monitor main 127.0.0.1 {primary.Port} 1",
            "sentinel down-after-milliseconds main 1000"
        );
        await Wait.UntilAsync("Sentinel knows the replica", async () =>
            (await sentinel.AskAsync("SENTINEL REPLICAS main")).Contains("master-link-status\r\n$2\r\nok")
        );
        await using var redis = await FaultTests.ConnectAsync($"{sentinel.Address},serviceName=main");
        var load = new Load(redis.GetDatabase());
        await load.ProgressAsync();

        // Replication is asynchronous, so the replica gets to catch up: what it lacks at a crash is
        // Redis's loss, not the library's.
        await primary.AskAsync("CLIENT PAUSE 60000 WRITE");
        await primary.WaitForAsync(replica);
        await primary.KillAsync();
        await Wait.UntilAsync("the replica is promoted", async () =>
            (await replica.AskAsync("ROLE")).Contains("master")
        );

        await load.ProgressAsync();
        await load.StopAndCheckAsync();
        Assert.Equal(
            5,
            await new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase())).ScanAsync().CountAsync()
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Reads_and_only_reads_go_to_a_replica(bool coalesce)
    {
        await using var primary = await Servers.StartOwnAsync("repl-diskless-sync-delay 0");
        await using var replica = await Servers.StartReplicaAsync(primary);
        await using var redis = await primary.ConnectAsync(replica.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { ReadFromReplicas = true, Coalesce = coalesce });
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        var a = new IdSet(store, "a");
        var b = new IdSet(store, "b");
        await Task.WhenAll(players.SetAsync(1, new(5, 0)), a.AddManyAsync([1, 2]), b.AddManyAsync([2, 3]));
        await primary.WaitForAsync(replica);

        Assert.Empty(
            await primary.CountCommandsAsync(async () =>
            {
                Assert.Equal(
                    (5u, new(5, 0), new(5, 0)),
                    (await players.Gold.GetAsync(1), await players.GetAsync(1), await players.FindAsync(1))
                );
                Assert.Equal([new(5, 0), new(0, 0)], await players.GetManyAsync([1, 2]));
                Assert.Equal(
                    (2, 1, true),
                    (
                        await store.CountAsync("player:1:stats"),
                        await (a & b).CountAsync(),
                        await (a - b).ContainsAsync(1)
                    )
                );
            })
        );

        // From here the replica is stale, and anything that decides a write from it goes wrong.
        await replica.AskAsync("CLIENT PAUSE 60000 WRITE");
        await Task.WhenAll(scores.SetAsync(1, new(1, 1)), players.Gold.IncrementAsync(1, 1), a.AddAsync(1_000_000));
        Assert.Equal(5u, await players.Gold.GetAsync(1));
        Assert.Equal(6u, (await players.UpdateAsync(1, new PlayerStatsUpdate())).Before.Gold);
        Assert.True(await scores.DeleteAsync(1));
        Assert.Equal(4, await (a | b).StoreAsync(b));
        await store.VerifyServerAsync();
    }

    [Fact]
    public async Task A_raw_combine_across_slots_explains_hash_tags()
    {
        var store = (await TestStore.OpenAsync(StoreKind.Cluster)).Store;
        Assert.Contains(
            "the same hash tag",
            (
                await Assert.ThrowsAsync<BitfieldServerException>(() =>
                    store.CombineAsync(BitOperator.Or, "c", ["a", "b"])
                )
            ).Message
        );
    }

    [Fact]
    public async Task Chunks_spread_over_the_cluster_and_bulk_reads_group_by_slot()
    {
        var cluster = await Servers.Cluster;
        var test = await TestStore.OpenAsync(StoreKind.Cluster);
        await new IdSet(test.Store, "a").AddManyAsync(Enumerable.Range(0, 30).Select(chunk => chunk * 131_008L));
        var nodes = await Task.WhenAll(
            (await test.KeysAsync()).Select(key =>
                cluster.Connection.GetDatabase().IdentifyEndpointAsync(test.Store.KeyPrefix + key)
            )
        );
        Assert.Equal(3, nodes.Distinct().Count());

        var tagged = new PlayerStatsRepository(test.Store.WithKeyPrefix("{one}:"));
        await tagged.SetManyAsync([(1, new(1, 0)), (2, new(2, 0))]);
        Assert.Equal([new(2, 0), new(0, 0), new(1, 0)], await tagged.GetManyAsync([2, 3, 1]));
        Assert.True(
            (
                await tagged.UpdateOnceAsync(
                    1,
                    new PlayerStatsUpdate().IncrementGold(1),
                    "{token}",
                    TimeSpan.FromMinutes(1)
                )
            ).Applied
        );
    }
}
