using System.Globalization;
using System.Net;

namespace BitfieldMapper.Tests;

/// <summary>
/// Kills samples/GameApi in the middle of trades. A proxy before each node of a cluster sees a step
/// coming, kills the process, and drops the command.
/// </summary>
[Slow, AnyServer]
public sealed class TradeCrashTests : IAsyncLifetime
{
    private const int Price = 300;

    private readonly List<RespProxy> _proxies = [];
    private RedisCluster _cluster = null!;
    private RunningGame? _game;

    private RunningGame Game => _game!;

    public async ValueTask InitializeAsync()
    {
        Servers.RequireRedisServer();
        _cluster = await RedisCluster.StartAsync();
        foreach (var node in _cluster.Nodes)
        {
            // A client connects to the ports that the nodes announce.
            var proxy = new RespProxy(node);
            _proxies.Add(proxy);
            await node.AskAsync($"CONFIG SET cluster-announce-port {PortOf(proxy)}");
        }

        foreach (var node in _cluster.Nodes)
        {
            await Wait.UntilAsync("every node names the proxies", async () =>
            {
                var known = await node.AskAsync("CLUSTER NODES");
                return _proxies.All(proxy => known.Contains($":{PortOf(proxy)}@"));
            });
        }

        await RestartAsync();
    }

    [Fact]
    public async Task A_trade_killed_after_any_step_is_finished_by_the_next_process()
    {
        // The seller has two potions, so a trade for three is refunded.
        Crash[] crashes =
        [
            new(Potions: 2, Before: "pay", GoldInFlight: 0),
            new(Potions: 2, Before: "sell", GoldInFlight: Price),
            new(Potions: 2, Before: "deliver", GoldInFlight: 0),
            new(Potions: 2, Before: "close", GoldInFlight: 0),
            new(Potions: 3, Before: "refund", GoldInFlight: Price),
            new(Potions: 3, Before: "close", GoldInFlight: 0),
        ];
        foreach (var (i, crash) in crashes.Index())
        {
            var buyer = 10 * (i + 1);
            await CrashAndResumeAsync(crash, buyer, await PlayerOnAnotherNodeAsync(buyer));
        }
    }

    public async ValueTask DisposeAsync()
    {
        _game?.Dispose();
        _proxies.ForEach(proxy => proxy.Dispose());
        await _cluster.DisposeAsync();
    }

    private static string PortOf(RespProxy proxy) => proxy.Address.Split(':', ',')[1];

    private static string KeyOf(int player) => $"sample:game:player:{player}";

    private async Task CrashAndResumeAsync(Crash crash, int buyer, int seller)
    {
        var trade = $"{buyer}/trades?seller={seller}&potions={crash.Potions}&price={Price}";
        await Game.PostAsync($"{buyer}/potions", "stock");
        await Game.PostAsync($"{seller}/potions?count=2", "stock");
        const int totalGold = 900 + 800;

        // A step's receipt is named after it, and closing is the only script on the trade's key.
        KillAtScriptWith(crash.Before == "close" ? $"trade:{buyer}/deal" : $":{crash.Before}");
        await Assert.ThrowsAsync<HttpRequestException>(() => Game.PostAsync(trade, "deal"));
        Assert.Equal(totalGold - crash.GoldInFlight, await StoredGoldAsync(buyer) + await StoredGoldAsync(seller));

        // Nobody sends the request again: the new process has to find the trade.
        await RestartAsync();
        await Wait.UntilAsync($"the trade is closed after {crash}", async () =>
            !(await Game.Http.GetStringAsync($"/players/{buyer}/trades/deal")).Contains("Open")
        );

        var isSold = crash.Potions == 2;
        var expected = isSold ? ((600L, 3L), (1100L, 0L)) : ((900L, 1L), (800L, 2L));
        Assert.Equal(expected, (await Game.GoodsAsync(buyer), await Game.GoodsAsync(seller)));

        // The client's late retry learns the outcome, and moves nothing.
        Assert.Equal(isSold ? HttpStatusCode.OK : HttpStatusCode.Conflict, await Game.StatusOfAsync(trade, "deal"));
        Assert.Equal(totalGold, await StoredGoldAsync(buyer) + await StoredGoldAsync(seller));
        Assert.Equal(expected, (await Game.GoodsAsync(buyer), await Game.GoodsAsync(seller)));
    }

    private void KillAtScriptWith(string keyEnding)
    {
        var game = Game;
        _proxies.ForEach(proxy => proxy.Interfere = Interfere);

        Interference? Interfere(string[] words)
        {
            var isScript = words[0] is "EVAL" or "EVALSHA";
            if (!isScript || !words.Any(word => word.EndsWith(keyEnding, StringComparison.Ordinal)))
            {
                return null;
            }

            game.Kill();
            return new(Runs: false, Error: null);
        }
    }

    private async Task RestartAsync()
    {
        _game?.Dispose();
        _game = null;
        _proxies.ForEach(proxy => proxy.Interfere = _ => null);
        _game = await RunningGame.StartAsync($"{_proxies[0].Address},connectTimeout=30000,asyncTimeout=60000");
    }

    private async Task<int> PlayerOnAnotherNodeAsync(int player)
    {
        var node = await _cluster.OwnerOfAsync(KeyOf(player));
        var other = player + 1;
        while (await _cluster.OwnerOfAsync(KeyOf(other)) == node)
        {
            other++;
        }

        return other;
    }

    private async Task<long> StoredGoldAsync(int player)
    {
        var node = await _cluster.OwnerOfAsync(KeyOf(player));
        var reply = await node.AskAsync($"BITFIELD_RO {KeyOf(player)} GET u48 0");
        return long.Parse(reply.Split(':')[1], CultureInfo.InvariantCulture);
    }

    private sealed record Crash(int Potions, string Before, int GoldInFlight);
}
