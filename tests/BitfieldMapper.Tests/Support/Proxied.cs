using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A server of the test's own, and a connection to it through a <see cref="RespProxy"/>.</summary>
internal sealed record Proxied(RedisProcess Server, RespProxy Proxy, ConnectionMultiplexer Redis) : IAsyncDisposable
{
    public static readonly string[] Scripts = ["EVAL", "EVALSHA"];

    public BitfieldStore Store { get; } = new RedisBitfieldStore(Redis.GetDatabase());

    public PlayerStatsRepository Players => new(Store);

    public static async Task<Proxied> StartAsync(string options = "", params string[] settings)
    {
        var server = await Servers.StartOwnAsync(settings);
        var proxy = new RespProxy(server);
        return new(server, proxy, await FaultTests.ConnectAsync($"{proxy.Address},asyncTimeout=20000,{options}"));
    }

    public async ValueTask DisposeAsync()
    {
        await Redis.DisposeAsync();
        Proxy.Dispose();
        await Server.DisposeAsync();
    }
}
