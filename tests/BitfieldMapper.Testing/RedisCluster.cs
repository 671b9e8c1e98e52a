using StackExchange.Redis;

namespace BitfieldMapper.Testing;

/// <summary>Three primaries on loopback, each with a third of the slots.</summary>
public sealed class RedisCluster(List<RedisProcess> nodes, int firstBusPort, ConnectionMultiplexer connection)
    : IAsyncDisposable
{
    private const int Slots = 16384;

    public IReadOnlyList<RedisProcess> Nodes => nodes;

    /// <summary>Without admin rights, as an application's is.</summary>
    public ConnectionMultiplexer Connection => connection;

    public static Task<RedisCluster> StartAsync() => StartAsync([]);

    /// <param name="settings">More lines of redis.conf.</param>
    public static async Task<RedisCluster> StartAsync(params string[] settings)
    {
        int[] busPorts = [RedisProcess.FreePort(), RedisProcess.FreePort(), RedisProcess.FreePort()];
        var nodes = await Task.WhenAll(busPorts.Select(port => StartNodeAsync(port, settings)));
        foreach (var (i, node) in nodes.Index())
        {
            await node.AskAsync($"CLUSTER SET-CONFIG-EPOCH {i + 1}");
            await node.AskAsync($"CLUSTER ADDSLOTSRANGE {i * Slots / 3} {((i + 1) * Slots / 3) - 1}");
        }

        await Task.WhenAll(
            nodes.Select(
                (node, i) => node.AskAsync($"CLUSTER MEET 127.0.0.1 {nodes[(i + 1) % 3].Port} {busPorts[(i + 1) % 3]}")
            )
        );
        await FormedAsync(nodes);
        return new(
            [.. nodes],
            busPorts[0],
            await ConnectionMultiplexer.ConnectAsync($"{nodes[0].Address},asyncTimeout=60000")
        );
    }

    /// <summary>Adds a primary with no slots.</summary>
    public async Task<RedisProcess> AddNodeAsync()
    {
        nodes.Add(await StartNodeAsync(RedisProcess.FreePort()));
        await nodes[^1].AskAsync($"CLUSTER MEET 127.0.0.1 {nodes[0].Port} {firstBusPort}");
        await FormedAsync(nodes);
        return nodes[^1];
    }

    /// <summary>
    /// Moves a key's slot to the given node or else the next, a few keys at a time, as redis-cli's resharding does.
    /// </summary>
    public async Task MoveSlotAsync(string key, RedisProcess? target = null)
    {
        var move = await OpenSlotAsync(key, target);
        await move.FinishAsync();
    }

    /// <summary>Starts such a move, and leaves the slot open.</summary>
    public async Task<SlotMove> OpenSlotAsync(string key, RedisProcess? target = null)
    {
        var slot = connection.GetHashSlot(key);
        var source = await OwnerOfAsync(key);
        target ??= nodes[(nodes.IndexOf(source) + 1) % nodes.Count];
        var move = new SlotMove(nodes, slot, source, target);
        await move.OpenAsync();
        return move;
    }

    public async Task<RedisProcess> OwnerOfAsync(string key)
    {
        var replies = await Task.WhenAll(nodes.Select(node => node.AskAsync($"EXISTS {key}")));
        return nodes[Array.FindIndex(replies, reply => reply[0] == ':')];
    }

    public Task FormedAsync() => FormedAsync(nodes);

    public async ValueTask DisposeAsync()
    {
        await connection.DisposeAsync();
        await Task.WhenAll(nodes.Select(node => node.DisposeAsync().AsTask()));
    }

    private static Task<RedisProcess> StartNodeAsync(int busPort, params string[] settings) =>
        RedisProcess.StartAsync(["cluster-enabled yes", $"cluster-port {busPort}", .. settings]);

    private static Task FormedAsync(IReadOnlyList<RedisProcess> nodes) =>
        Task.WhenAll(
            nodes.Select(node =>
                Wait.UntilAsync("the cluster forms", async () =>
                    (await node.AskAsync("CLUSTER INFO")).Contains("cluster_state:ok")
                    && (await node.AskAsync("CLUSTER NODES")).Split('\n').Count(line => line.Contains("master"))
                        == nodes.Count
                )
            )
        );
}
