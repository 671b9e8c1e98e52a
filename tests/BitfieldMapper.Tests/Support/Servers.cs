[assembly: AssemblyFixture(typeof(BitfieldMapper.Tests.Servers))]

namespace BitfieldMapper.Tests;

/// <summary>The servers that tests share, started on first use.</summary>
public sealed class Servers : IAsyncDisposable
{
    private static readonly Lazy<Task<SharedRedis>> SharedServer = new(SharedRedis.StartAsync);

    public static Task<SharedRedis> Shared => SharedServer.Value;

    /// <summary>A server that the test may flush, reconfigure or kill.</summary>
    public static Task<RedisProcess> StartOwnAsync(params string[] settings)
    {
        RequireRedisServer();
        return RedisProcess.StartAsync(settings);
    }

    public static void RequireRedisServer() => Assert.SkipUnless(RedisProcess.IsInstalled, "This test starts its own servers, so it needs redis-server on PATH.");

    public async ValueTask DisposeAsync()
    {
        if (SharedServer.IsValueCreated)
        {
            await (await Shared).DisposeAsync();
        }
    }
}
