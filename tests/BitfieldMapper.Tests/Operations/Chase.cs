using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>
/// A real cluster whose keys run away from a scan. Each node holds a marker, which tells when the
/// scan has read that node; the scan then stands still while the keys make their move.
/// </summary>
/// <remarks>
/// The order of the nodes is the client's, and can change with each pass. So there are runaways on
/// every node, and each move leaves some on two.
/// </remarks>
internal sealed class Chase(RedisCluster cluster, ConnectionMultiplexer redis) : IAsyncDisposable
{
    private const int RunawaysPerNode = 4;

    private readonly RedisProcess[] _nodes = [.. cluster.Nodes];
    private readonly Dictionary<RedisProcess, string> _markerTags = [];
    private readonly Dictionary<string, RedisProcess> _markers = [];
    private readonly Dictionary<string, RedisProcess> _homes = [];

    // Where each runaway is that the scan has not met.
    private readonly Dictionary<string, RedisProcess> _hidden = [];
    private readonly List<SlotMove> _openMoves = [];

    // The nodes that this pass has read.
    private readonly List<RedisProcess> _read = [];
    private int _lastMarker;
    private bool _isInterrupted;

    private bool PassIsOver => _read.Count == _nodes.Length || _isInterrupted;

    public static async Task<Chase> StartAsync()
    {
        Servers.RequireRedisServer();
        var cluster = await RedisCluster.StartAsync();
        var chase = new Chase(cluster, await FaultTests.ConnectAsync(cluster.Nodes[0].Address));
        await chase.FillAsync();
        return chase;
    }

    /// <summary>
    /// Scans with one tactic for each pass, and requires that runaways escape all those passes and
    /// are listed in the end.
    /// </summary>
    public async Task RequireAllFoundAsync(params Func<Task>[] tactics)
    {
        var keys = new RedisBitfieldStore(redis.GetDatabase()).Backend;
        var listed = new HashSet<string>();
        var pass = 0;
        await foreach (var key in keys.ScanAsync(["key:", ""], CancellationToken.None))
        {
            listed.Add(key);
            if (pass == tactics.Length || !_markers.TryGetValue(key, out var node))
            {
                continue;
            }

            _read.Add(node);
            foreach (var caught in _hidden.Where(runaway => runaway.Value == node).ToList())
            {
                _hidden.Remove(caught.Key);
            }

            await tactics[pass]();
            if (PassIsOver)
            {
                Assert.NotEmpty(_hidden);
                Assert.Empty(listed.Intersect(_hidden.Keys));
                _read.Clear();
                _isInterrupted = false;
                pass++;
            }
        }

        Assert.Equal(tactics.Length, pass);
        Assert.Empty(_homes.Keys.Except(listed));
    }

    /// <summary>Slots go to nodes that have been read, and stay there.</summary>
    public async Task MoveAsync()
    {
        await LeakAsync();
        await FinishMovesAsync();
    }

    /// <summary>Keys go to nodes that have been read, and their slots stay open.</summary>
    public async Task LeakAsync()
    {
        foreach (var key in _hidden.Keys.Where(key => !_read.Contains(_hidden[key])).Take(2).ToList())
        {
            var move = await cluster.OpenSlotAsync(key, _read[^1]);
            await move.MoveKeysAsync(1);
            _openMoves.Add(move);
            _hidden[key] = _read[^1];
        }
    }

    /// <summary>Slots go to the first node, and are home again when the pass ends.</summary>
    public Task VisitAsync() => SendAllAsync((key, _) => PassIsOver ? _homes[key] : _read[0]);

    /// <summary>Slots go to the first node, and spread out when the pass ends.</summary>
    public Task ScatterAsync() => SendAllAsync((_, i) => PassIsOver ? Spread(i) : _read[0]);

    /// <summary>Makes each node take several pages, so that a restart can fall between two.</summary>
    public Task CrowdNextPassAsync() => PassIsOver ? MarkAsync(perNode: 2500) : Task.CompletedTask;

    /// <summary>The node that is being read restarts, and another joins. The slots spread out.</summary>
    public async Task InterruptAsync()
    {
        await MarkAsync(perNode: 1);
        await SendAllAsync((_, i) => Spread(i));
        await _read[0].AskAsync("SAVE");
        await _read[0].KillAsync();
        await _read[0].StartAgainAsync();
        await cluster.AddNodeAsync();
        await cluster.AgreedAsync();
        _isInterrupted = true;
    }

    public async ValueTask DisposeAsync()
    {
        await redis.DisposeAsync();
        await cluster.DisposeAsync();
    }

    private RedisProcess Spread(int i) => _nodes[i % _nodes.Length];

    private async Task FillAsync()
    {
        var tags = Enumerable.Range(0, 1000).Select(i => $"{{{i}}}");
        foreach (var tag in tags.DistinctBy(tag => redis.GetHashSlot(tag)))
        {
            var key = $"key:{tag}";
            var node = await cluster.OwnerOfAsync(key);
            if (!_markerTags.TryAdd(node, tag) && _homes.Values.Count(home => home == node) < RunawaysPerNode)
            {
                await node.AskAsync($"SET {key} 1");
                _homes[key] = node;
                _hidden[key] = node;
            }

            if (_homes.Count == RunawaysPerNode * _nodes.Length)
            {
                break;
            }
        }

        await MarkAsync(perNode: 1);
        await cluster.AgreedAsync();
    }

    // The names are new, because the scan may still hand out old ones from a page that it has read.
    private async Task MarkAsync(int perNode)
    {
        var database = cluster.Connection.GetDatabase();
        await Task.WhenAll(_markers.Keys.Select(key => database.KeyDeleteAsync(key)));
        _markers.Clear();
        foreach (var (node, tag) in _markerTags)
        {
            for (var i = 0; i < perNode; i++)
            {
                _markers[$"key:{tag}:{++_lastMarker}"] = node;
            }
        }

        await Task.WhenAll(_markers.Keys.Select(key => database.StringSetAsync(key, 1)));
    }

    private async Task SendAllAsync(Func<string, int, RedisProcess> destination)
    {
        await FinishMovesAsync();
        foreach (var (i, key) in _hidden.Keys.Index().ToList())
        {
            var node = destination(key, i);
            if (node != _hidden[key])
            {
                await cluster.MoveSlotAsync(key, node);
                await cluster.AgreedAsync();
                _hidden[key] = node;
            }
        }
    }

    private async Task FinishMovesAsync()
    {
        foreach (var move in _openMoves)
        {
            await move.FinishAsync();
            await cluster.AgreedAsync();
        }

        _openMoves.Clear();
    }
}
