using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>Servers that evict, and whose failovers lose writes: a primary behind a proxy, or a cluster.</summary>
internal sealed class SourceSite(RespProxy? proxy, RedisCluster? cluster) : IAsyncDisposable
{
    private static readonly string[] Settings = ["maxmemory-policy volatile-lru", "repl-diskless-sync-delay 0"];

    public string Address => proxy?.Address ?? string.Join(',', cluster!.Nodes.Select(node => node.Address));

    public static async Task<SourceSite> StartAsync(bool isCluster)
    {
        Servers.RequireRedisServer();
        return isCluster
            ? new(null, await RedisCluster.StartAsync(Settings))
            : new(new(await RedisProcess.StartAsync(Settings)), null);
    }

    public Task<ConnectionMultiplexer> ConnectAsync() => FaultTests.ConnectAsync(Address);

    /// <summary>Makes a key's server evict every key that it may, at least one.</summary>
    public async Task EvictAsync(string key)
    {
        var server = await OwnerOfAsync(key);
        await server.AskAsync("CONFIG RESETSTAT");
        await Wait.UntilAsync("a key is evicted", async () =>
        {
            await server.AskAsync("CONFIG SET maxmemory 1");
            await Task.Delay(100);
            await server.AskAsync("CONFIG SET maxmemory 0");
            await Task.Delay(100);
            return !(await server.AskAsync("INFO stats")).Contains("\nevicted_keys:0\r");
        });
    }

    /// <summary>On one server, it drops the connections instead.</summary>
    public Task MoveSlotAsync(string key) =>
        cluster?.MoveSlotAsync(key) ?? proxy!.Server.AskAsync("CLIENT KILL TYPE normal");

    /// <summary>Promotes a replica of a key's server that has missed the writes of a while.</summary>
    public async Task FailOverAsync(string key, Func<Task> whileCutOff)
    {
        var old = await OwnerOfAsync(key);
        var replica = cluster is null ? await RedisProcess.StartAsync(Settings) : await cluster.AddNodeAsync();
        await replica.AskAsync($"CONFIG SET {Settings[0]}");
        var oldId = (await old.AskAsync("CLUSTER MYID")).Split("\r\n")[^1];
        await replica.AskAsync(cluster is null ? $"REPLICAOF 127.0.0.1 {old.Port}" : $"CLUSTER REPLICATE {oldId}");
        await Wait.UntilAsync("the replica is linked", replica.IsLinkedAsync);

        // With a password that its primary does not have, it cannot link again.
        await replica.AskAsync("CONFIG SET masteruser nobody masterauth wrong");
        await replica.AskAsync("CLIENT KILL TYPE master");
        await whileCutOff();
        Assert.False(await replica.IsLinkedAsync());
        if (proxy is not null)
        {
            await replica.AskAsync("REPLICAOF NO ONE");
            proxy.Server = replica;
            await old.DisposeAsync();
            return;
        }

        await replica.AskAsync("CLUSTER FAILOVER TAKEOVER");
        await Wait.UntilAsync("the old primary follows", async () =>
            (await old.AskAsync("INFO replication")).Contains("role:slave")
        );
    }

    public async ValueTask DisposeAsync()
    {
        proxy?.Dispose();
        await (cluster?.DisposeAsync() ?? proxy!.Server.DisposeAsync());
    }

    private Task<RedisProcess> OwnerOfAsync(string key) => cluster?.OwnerOfAsync(key) ?? Task.FromResult(proxy!.Server);
}
