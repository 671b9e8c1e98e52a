using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A server that goes back to before the finish of a move.</summary>
public class UndoneFinishTests
{
    private const int Heroes = 300;
    private const string LayoutKey = "bitfield:layout:miner:*";

    [Fact]
    public async Task On_one_server_a_restore_fails_the_health_check_of_deploy_3()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await new Miner0Repository(store).EnsureLayoutAsync();
        var beforeTheMove = await server.SnapshotAsync();
        await ToDeploy2Async(store);
        var beforeTheFinish = await server.SnapshotAsync();
        await new Miner2Repository(store).FinishMovesAsync();
        using var host = await StartDeploy3Async(redis);

        foreach (var snapshot in new[] { beforeTheMove, beforeTheFinish })
        {
            await server.RestoreAsync(snapshot);
            await UntilFailedAsync(host);
        }

        await new Miner2Repository(store).FinishMovesAsync();
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
    }

    [Fact]
    [Slow]
    public async Task On_a_cluster_deploy_3_is_refused_until_a_finish_has_run_again()
    {
        await using var cluster = await RedisCluster.StartAsync();
        await using var redis = await FaultTests.ConnectAsync(cluster.Nodes[0].Address);
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase());
        await ToDeploy2Async(store);
        var home = await cluster.OwnerOfAsync(LayoutKey);
        var others = cluster.Nodes.Where(node => node != home).ToArray();
        var snapshots = await Task.WhenAll(others.Select(node => node.SnapshotAsync()));
        await new Miner2Repository(store).FinishMovesAsync();
        using var host = await StartDeploy3Async(redis);
        var three = new Miner3Repository(new RedisBitfieldStore(redis.GetDatabase()));

        // First the tool finds the loss by itself, and then a start does.
        await RestoreAsync(0);
        Assert.Contains("Run 'bitfield finish-moves'", (await RunToolAsync("list")).Error);
        Assert.Matches(@"^\d+ records moved", (await RunToolAsync("finish-moves")).Output);
        Assert.Empty((await RunToolAsync("list")).Error);
        await AssertWholeAsync();

        await RestoreAsync(1);
        var refusal = await Assert.ThrowsAsync<BitfieldLayoutException>(() => three.EnsureLayoutAsync());
        Assert.Contains("a restore or a failover has undone it", refusal.Message);
        await UntilFailedAsync(host);
        Assert.Equal(Heroes, await new Miner2Repository(three.Store).FinishMovesAsync() + await MovedElsewhereAsync());
        await AssertWholeAsync();

        async Task RestoreAsync(int node)
        {
            await others[node].RestoreAsync(snapshots[node]);
            await cluster.FormedAsync();
            await UntilFailedAsync(host);
            await Claim.UntilAppliedAsync(async () =>
                Assert.InRange((long)await three.Gold.SumAsync(), 1, (500 * Heroes) - 1)
            );
        }

        async Task<ProgramRun> RunToolAsync(string command)
        {
            var run = await InProcessTool.RunAsync(["--redis", home.Address, command, "miner:{id}"]);
            Assert.True(run.ExitCode == 0, $"{run}");
            return run;
        }

        async Task<int> MovedElsewhereAsync()
        {
            var owners = await Task.WhenAll(
                Enumerable.Range(0, Heroes).Select(id => cluster.OwnerOfAsync($"miner:{id}"))
            );
            return owners.Count(owner => owner != others[1]);
        }

        async Task AssertWholeAsync()
        {
            await three.EnsureLayoutAsync();
            Assert.Equal(500 * Heroes, await three.Gold.SumAsync());
            Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
        }
    }

    private static async Task ToDeploy2Async(BitfieldStore store)
    {
        await new Miner0Repository(store).SetManyAsync(
            Enumerable.Range(0, Heroes).Select(id => (id, new Miner0(500, 0, [0, 0])))
        );
        await new Miner1Repository(store).EnsureLayoutAsync();
        await new Miner2Repository(store).EnsureLayoutAsync();
    }

    private static async Task<JournalHost> StartDeploy3Async(IConnectionMultiplexer redis)
    {
        var host = new JournalHost(services =>
            services.AddSingleton(redis).AddBitfieldMapper().AddRepository<Miner3Repository>()
        );
        await host.StartAsync();
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
        return host;
    }

    // While the client connects again, the check fails for that reason.
    private static async Task UntilFailedAsync(JournalHost host)
    {
        HealthReportEntry health = default;
        await Wait.UntilAsync("the store is reached", async () =>
        {
            health = await host.HealthAsync();
            return health.Exception is null;
        });
        Assert.Equal(HealthStatus.Unhealthy, health.Status);
        Assert.StartsWith("The store has values in other bits than this build reads, for: Miner3.", health.Description);
    }
}
