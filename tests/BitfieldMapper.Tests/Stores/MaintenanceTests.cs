using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>Coalescing while the client relaxes its timeout, after a managed service has announced maintenance.</summary>
public sealed class MaintenanceTests : IAsyncLifetime
{
    // Too few to fill a command, which would go out without waiting.
    private const int Purchases = 30;

    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-1).IncrementKills(1);

    private readonly FakeTimeProvider _timers = new();
    private RedisProcess _server = null!;
    private RespProxy _proxy = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await Servers.StartOwnAsync();
        _proxy = new(_server);
    }

    public async ValueTask DisposeAsync()
    {
        _proxy.Dispose();
        await _server.DisposeAsync();
    }

    [Theory]
    [InlineData("", 7, Purchases)]
    [InlineData("", 11, 1)]
    [InlineData("maintRelaxedTimeout=30", 29, Purchases)]
    [InlineData("maintRelaxedTimeout=2", 4, Purchases)]
    [InlineData("maintRelaxedWindowMax=0,maintPostEventRelaxed=0", 7, 1)]
    public async Task A_waiting_call_has_the_relaxed_timeout(string settings, int stallSeconds, int bought)
    {
        await using var redis = await ConnectAsync(settings);
        var players = await OpenAsync(redis);
        await AnnounceAsync(redis);

        Assert.Equal(bought, await BuyInStallAsync(players, stallSeconds));
    }

    [Fact]
    public async Task Without_a_notice_it_has_the_usual_timeout()
    {
        await using var redis = await ConnectAsync("");

        Assert.Equal(1, await BuyInStallAsync(await OpenAsync(redis), seconds: 7));
    }

    [Fact]
    public async Task A_notice_helps_a_call_that_is_waiting_already()
    {
        await using var redis = await ConnectAsync("");
        var players = await OpenAsync(redis);

        Assert.Equal(Purchases, await BuyInStallAsync(players, seconds: 7, () => AnnounceAsync(redis)));
    }

    [Fact]
    public async Task A_store_leaves_a_group_s_notices_to_the_user()
    {
        await using var group = await ConnectionGroupTests.ConnectAsync($"{_proxy.Address},protocol=resp3");
        var players = await OpenAsync(group);

        // It returns only if the user's handler is called.
        await AnnounceAsync(group);

        Assert.Equal(1, await BuyInStallAsync(players, seconds: 7));
    }

    // The client looks for its own timeouts once a heartbeat, so with this one it finds none.
    private Task<ConnectionMultiplexer> ConnectAsync(string settings) =>
        ConnectionMultiplexer.ConnectAsync($"{_proxy.Address},protocol=resp3,{settings}", options =>
            options.HeartbeatInterval = TimeSpan.FromMinutes(10)
        );

    private async Task<PlayerStatsRepository> OpenAsync(IConnectionMultiplexer redis)
    {
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true, Timers = _timers })
        );
        await players.SetAsync(1, new(Gold: Purchases, Kills: 0));
        return players;
    }

    private async Task AnnounceAsync(IConnectionMultiplexer redis)
    {
        var noticed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        redis.ServerMaintenanceEvent += (_, _) => noticed.TrySetResult();
        _proxy.Push("MIGRATING", "1", "15");
        await noticed.Task.WaitAsync(TimeSpan.FromSeconds(30));
    }

    /// <summary>Returns how many succeeded. The first goes out at once, and the others wait for it.</summary>
    private async Task<int> BuyInStallAsync(PlayerStatsRepository players, int seconds, Func<Task>? meanwhile = null)
    {
        await _server.AskAsync("CLIENT PAUSE 60000 WRITE");
        var purchases = Enumerable.Range(0, Purchases).Select(_ => players.UpdateAsync(1, Pay)).ToList();
        await (meanwhile?.Invoke() ?? Task.CompletedTask);
        _timers.Advance(TimeSpan.FromSeconds(seconds));
        await _server.AskAsync("CLIENT UNPAUSE");

        await Task.WhenAll(purchases.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return purchases.Count(purchase => purchase.IsCompletedSuccessfully);
    }
}
