using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>
/// Servers, a connection to them, and the faults that they can suffer. None loses an acknowledged
/// write, and one that calls could slip past lasts until it has reached them.
/// </summary>
internal abstract class Site : IAsyncDisposable
{
    /// <summary>Longer than a lease and than any wait of a test.</summary>
    public static readonly TimeSpan ClockStep = TimeSpan.FromMinutes(-10);

    // A killed process has handed its log to the system, so nothing needs syncing.
    protected static readonly string[] Durable =
    [
        "appendonly yes",
        "appendfsync no",
        "repl-diskless-sync-delay 0",
        RedisProcess.OwnClock,
    ];

    public required ConnectionMultiplexer Redis { get; init; }

    public static bool IsCluster(int seed) => seed % 2 == 1;

    public static async Task<Site> StartAsync(int seed) =>
        IsCluster(seed) ? await ClusterSite.StartAsync() : await ProxiedSite.StartAsync();

    public abstract Func<Random, Task>[] FaultsFor(Traffic traffic);

    /// <summary>The primary that holds a key.</summary>
    public abstract Task<RedisProcess> OwnerOfAsync(string key);

    public abstract ValueTask DisposeAsync();

    protected static async Task StepClocksAsync(Traffic traffic, params RedisProcess[] servers)
    {
        await Task.WhenAll(servers.Select(server => server.StepClockAsync(ClockStep)));
        await traffic.UntilMoreAsync(Verdict.Applied, calls: 20);
    }

    protected static async Task RestartAsync(RedisProcess server, Traffic traffic)
    {
        // The pause leaves writes in flight.
        await server.AskAsync("CLIENT PAUSE 60000 WRITE");
        await traffic.UntilAsync("a write waits", async () => await server.BlockedClientsAsync() > 0);
        await Task.Delay(100);
        await server.KillAsync();
        await server.StartAgainAsync();
    }

    protected static async Task FillMemoryAsync(RedisProcess server, Traffic traffic)
    {
        var before = await server.ErrorsAsync("OOM");
        await server.AskAsync("CONFIG SET maxmemory 1");
        await traffic.UntilAsync("the server is out of memory", async () => await server.ErrorsAsync("OOM") > before);
        await traffic.UntilMoreAsync(Verdict.Refused, calls: 20);
        await server.AskAsync("CONFIG SET maxmemory 0");
    }

    /// <summary>A primary and its replica behind one address.</summary>
    private sealed class ProxiedSite(RespProxy proxy, RedisProcess replica) : Site
    {
        private RedisProcess _replica = replica;

        public override Func<Random, Task>[] FaultsFor(Traffic traffic) =>
            [
                _ => RestartAsync(proxy.Server, traffic),
                _ => FailOverAsync(),
                _ => proxy.Server.AskAsync("CLIENT KILL TYPE normal"),
                random => InterfereAsync(traffic, random, Interference.UpstreamFailure),
                random =>
                    InterfereAsync(
                        traffic,
                        random,
                        Interference.LostReply,
                        new(Runs: false, "LOADING Redis is loading the dataset in memory")
                    ),
                _ => proxy.Server.AskAsync("SCRIPT FLUSH"),
                _ => FillMemoryAsync(proxy.Server, traffic),
                _ => StepClocksAsync(traffic, proxy.Server, _replica),
            ];

        public override Task<RedisProcess> OwnerOfAsync(string key) => Task.FromResult(proxy.Server);

        public static async Task<Site> StartAsync()
        {
            var primary = await Servers.StartOwnAsync(Durable);
            var replica = await Servers.StartOwnAsync(Durable);
            await replica.AskAsync($"REPLICAOF 127.0.0.1 {primary.Port}");
            var proxy = new RespProxy(primary);
            return new ProxiedSite(proxy, replica) { Redis = await FaultTests.ConnectAsync(proxy.Address) };
        }

        public override async ValueTask DisposeAsync()
        {
            await Redis.DisposeAsync();
            proxy.Dispose();
            await proxy.Server.DisposeAsync();
            await _replica.DisposeAsync();
        }

        private async Task FailOverAsync()
        {
            var old = proxy.Server;
            await Wait.UntilAsync("the replica is linked", _replica.IsLinkedAsync);
            await old.AskAsync("CLIENT PAUSE 60000 WRITE");
            await old.WaitForAsync(_replica);
            await old.KillAsync();
            await _replica.AskAsync("REPLICAOF NO ONE");

            // The new primary's own log must be whole before it is ever restarted.
            await Wait.UntilAsync("the log is written", async () =>
                await _replica.AskAsync("INFO persistence") is var info
                && info.Contains("aof_rewrite_in_progress:0")
                && info.Contains("aof_rewrite_scheduled:0")
            );
            proxy.Server = _replica;
            _replica = old;
            await old.StartAgainAsync();
            await old.AskAsync($"REPLICAOF 127.0.0.1 {proxy.Server.Port}");
        }

        private async Task InterfereAsync(Traffic traffic, Random random, params Interference[] kinds)
        {
            var dice = new Random(random.Next());
            proxy.Interfere = words =>
            {
                var isData =
                    words[0]
                    is "BITFIELD"
                        or "EVAL"
                        or "EVALSHA"
                        or "SETRANGE"
                        or "SADD"
                        or "HSETNX"
                        or "SCAN"
                        or "MGET"
                        or "SET"
                        or "GETDEL";
                lock (dice)
                {
                    return isData && dice.Next(8) == 0 ? dice.Pick(kinds) : null;
                }
            };
            await Task.WhenAll(Task.Delay(400), traffic.UntilMoreAsync(Verdict.Unknown));
            proxy.Interfere = _ => null;
        }
    }

    private sealed class ClusterSite(RedisCluster cluster) : Site
    {
        public override Func<Random, Task>[] FaultsFor(Traffic traffic) =>
            [
                async random =>
                {
                    await RestartAsync(await AnyOwnerAsync(traffic, random), traffic);
                    await cluster.FormedAsync();
                },
                random => MoveSlotAsync(traffic, random),
                random => MoveSlotAsync(traffic, random),
                random => MoveSlotAsync(traffic, random),
                async random => await (await AnyOwnerAsync(traffic, random)).AskAsync("CLIENT KILL TYPE normal"),
                async random => await (await AnyOwnerAsync(traffic, random)).AskAsync("SCRIPT FLUSH"),
                async random => await FillMemoryAsync(await AnyOwnerAsync(traffic, random), traffic),
                async random => await StepClocksAsync(traffic, await AnyOwnerAsync(traffic, random)),
            ];

        public override Task<RedisProcess> OwnerOfAsync(string key) => cluster.OwnerOfAsync(key);

        public static async Task<Site> StartAsync()
        {
            Servers.RequireRedisServer();
            var cluster = await RedisCluster.StartAsync(Durable);
            return new ClusterSite(cluster)
            {
                Redis = await FaultTests.ConnectAsync(string.Join(',', cluster.Nodes.Select(node => node.Address))),
            };
        }

        public override async ValueTask DisposeAsync()
        {
            await Redis.DisposeAsync();
            await cluster.DisposeAsync();
        }

        private Task<RedisProcess> AnyOwnerAsync(Traffic traffic, Random random) =>
            cluster.OwnerOfAsync(random.Pick(traffic.Keys));

        private async Task MoveSlotAsync(Traffic traffic, Random random)
        {
            var key = random.Pick(traffic.Keys);
            var source = await cluster.OwnerOfAsync(key);
            var before = await source.ErrorsAsync("ASK");
            var move = await cluster.OpenSlotAsync(key);
            await move.MoveKeysAsync(5);
            await traffic.UntilAsync("a call meets the open slot", async () =>
                await source.ErrorsAsync("ASK") > before
            );
            await move.FinishAsync();
            await cluster.AgreedAsync();
        }
    }
}
