using StackExchange.Redis;

[assembly: AssemblyFixture(typeof(BitfieldMapper.Tests.Servers))]

namespace BitfieldMapper.Tests;

/// <summary>The servers that tests share, started on first use.</summary>
public sealed class Servers : IAsyncDisposable
{
    private static readonly Lazy<Task<SharedRedis>> SharedServer = new(SharedRedis.StartAsync);
    private static readonly Lazy<Task<RedisCluster>> SharedCluster = new(RedisCluster.StartAsync);
    private static readonly Lazy<Task<ConnectionMultiplexer>> Resp2Connection = new(async () =>
        await ConnectionMultiplexer.ConnectAsync($"{(await Shared).Address},protocol=resp2,asyncTimeout=60000")
    );

    /// <summary>Its connection speaks RESP3.</summary>
    public static Task<SharedRedis> Shared => SharedServer.Value;

    public static Task<ConnectionMultiplexer> Resp2 => Resp2Connection.Value;

    public static Task<RedisCluster> Cluster
    {
        get
        {
            RequireRedisServer();
            return SharedCluster.Value;
        }
    }

    /// <summary>A server that the test may flush, reconfigure or kill.</summary>
    public static Task<RedisProcess> StartOwnAsync(params string[] settings)
    {
        RequireRedisServer();
        return RedisProcess.StartAsync(settings);
    }

    public static async Task<RedisProcess> StartReplicaAsync(RedisProcess primary, params string[] settings)
    {
        await primary.AskAsync("CONFIG SET repl-diskless-sync-delay 0");
        var replica = await StartOwnAsync([$"replicaof 127.0.0.1 {primary.Port}", .. settings]);
        await Wait.UntilAsync("the replica is linked", replica.IsLinkedAsync);
        return replica;
    }

    public static void RequireRedisServer() =>
        Assert.SkipUnless(
            RedisProcess.IsInstalled,
            "This test starts its own servers, so it needs redis-server on PATH."
        );

    public async ValueTask DisposeAsync()
    {
        if (SharedCluster is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await (await SharedCluster.Value).DisposeAsync();
        }

        if (Resp2Connection.IsValueCreated)
        {
            await (await Shared).CleanAsync(TestStore.OtherDatabase);
            await (await Resp2).DisposeAsync();
        }

        if (SharedServer.IsValueCreated)
        {
            await (await Shared).DisposeAsync();
        }
    }
}
