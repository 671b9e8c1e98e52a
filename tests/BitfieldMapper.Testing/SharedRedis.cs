using StackExchange.Redis;
using Testcontainers.Redis;

namespace BitfieldMapper.Testing;

/// <summary>
/// The server that most tests share: BITFIELD_TEST_REDIS if set, else a process of our own, else a
/// container. Tests stay under their own key prefix, so it is never flushed.
/// </summary>
public sealed class SharedRedis(string address, ConnectionMultiplexer connection, IAsyncDisposable? ownServer)
    : IAsyncDisposable
{
    private readonly string _runPrefix = $"bitfield-test-{Guid.NewGuid():N}:";
    private int _prefixes;

    public string Address => address;

    public ConnectionMultiplexer Connection => connection;

    /// <summary>False for a server that others may be using, which no KEYS must hold up.</summary>
    public bool IsOurs => ownServer is not null;

    public static async Task<SharedRedis> StartAsync()
    {
        if (Environment.GetEnvironmentVariable("BITFIELD_TEST_REDIS") is { Length: > 0 } given)
        {
            return await ConnectAsync(given, ownServer: null);
        }

        if (RedisProcess.IsInstalled)
        {
            var process = await RedisProcess.StartAsync();
            return await ConnectAsync(process.Address, process);
        }

        var container = new RedisBuilder("redis:7.0").Build();
        await container.StartAsync();
        return await ConnectAsync(container.GetConnectionString(), container);
    }

    public string NewPrefix() => $"{_runPrefix}{Interlocked.Increment(ref _prefixes)}:";

    /// <summary>Deletes this run's keys from a server that is not ours.</summary>
    public async Task CleanAsync(int database = -1)
    {
        foreach (var server in IsOurs ? [] : connection.GetServers().Where(server => !server.IsReplica))
        {
            await foreach (var keys in server.KeysAsync(database, $"*{_runPrefix}*", pageSize: 1000).Chunk(1000))
            {
                await Task.WhenAll(keys.Select(key => connection.GetDatabase(database).KeyDeleteAsync(key)));
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await CleanAsync();
        await connection.DisposeAsync();
        await (ownServer?.DisposeAsync() ?? default);
    }

    private static async Task<SharedRedis> ConnectAsync(string address, IAsyncDisposable? ownServer) =>
        new(
            address,
            await ConnectionMultiplexer.ConnectAsync($"{address},protocol=resp3,asyncTimeout=60000"),
            ownServer
        );
}
