using System.Diagnostics;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;
using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>Coalescing while the server does not answer.</summary>
[Collection<RunsAlone>]
public sealed class StallTests : IAsyncLifetime
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan Eventually = TimeSpan.FromSeconds(30);

    // The client looks for its own timeouts once a heartbeat, so with this one it finds none.
    private static readonly TimeSpan NoHeartbeat = TimeSpan.FromMinutes(10);

    private readonly FakeTimeProvider _timers = new();
    private RedisProcess _server = null!;
    private ConnectionMultiplexer? _redis;
    private Timer? _pings;

    public async ValueTask InitializeAsync() => _server = await Servers.StartOwnAsync();

    public async ValueTask DisposeAsync()
    {
        await (_pings?.DisposeAsync() ?? default);
        await _server.DisposeAsync();
        _redis?.Dispose();
    }

    [Fact]
    [Slow]
    public async Task Calls_that_wait_for_each_other_fail_after_one_timeout_and_not_three()
    {
        var players = await ConnectAsync(heartbeat: TimeSpan.FromMilliseconds(100), timers: TimeProvider.System);
        await PauseAsync();

        var clock = Stopwatch.StartNew();
        int[] ids = [1, 2, 2];
        var calls = Array.ConvertAll(ids, id => players.Kills.IncrementAsync(id, 1));

        await Assert.AllAsync(calls, call => Assert.ThrowsAnyAsync<BitfieldException>(() => call));
        Assert.InRange(clock.Elapsed, 0.95 * Timeout, 2 * Timeout);
    }

    [Theory]
    [InlineData("syncTimeout=2000")]
    [InlineData("syncTimeout=60000,asyncTimeout=2000")]
    [Slow]
    public async Task Overdue_calls_are_never_sent_and_say_so(string timeouts)
    {
        const int keys = 50;
        var players = await ConnectAsync(NoHeartbeat, timeouts);
        await PauseAsync();
        var first = players.Kills.IncrementAsync("first", 1);
        var queued = Enumerable.Range(0, 50_000).Select(i => players.Kills.IncrementAsync(i % keys, 1)).ToList();

        await _timers.PassAsync(0.9 * Timeout);
        Assert.DoesNotContain(queued, call => call.IsCompleted);
        await EndOfAsync(queued);
        Assert.All(queued, call =>
        {
            var error = Assert.IsType<BitfieldServerException>(call.Exception?.InnerException);
            Assert.Contains("was not sent", error.Message);
            Assert.IsType<TimeoutException>(error.InnerException);
        });

        await UnpauseAsync();
        Assert.Equal(1u, await first);
        for (var id = 0; id < keys; id++)
        {
            Assert.Equal(1u, await players.Kills.IncrementAsync(id, 1));
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1000)]
    [InlineData(50_000)]
    [Slow]
    public async Task Of_a_burst_into_a_stall_only_the_first_commands_are_applied(int keys)
    {
        var players = await ConnectAsync(NoHeartbeat);
        await PauseAsync();
        var first = players.Kills.IncrementAsync(0, 0);
        var burst = Enumerable.Range(0, 50_000).Select(i => players.Kills.IncrementAsync(i % keys, 1)).ToList();

        await EndOfAsync(burst);
        var inDoubt = burst.Count(call => call.Exception?.InnerException is BitfieldConnectionException);
        var unsent = burst.Count(call => call.Exception?.InnerException is BitfieldServerException);
        await UnpauseAsync();
        await first;
        var coalescing = ((RedisBackend)players.Store.Backend).Coalescer!;
        await Wait.UntilAsync("no key is busy", () => Task.FromResult(coalescing.BusyKeys == 0));

        Assert.Equal(50_000, inDoubt + unsent);
        Assert.InRange(inDoubt, 1, 4096);
        Assert.Equal(inDoubt, await players.Kills.SumAsync());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(10_000)]
    [Slow]
    public async Task Calls_that_were_held_back_all_run_in_order_after_a_short_stall(int keys)
    {
        var players = await ConnectAsync(NoHeartbeat, "asyncTimeout=60000");
        await PauseAsync();
        var burst = Enumerable.Range(0, 30_000).Select(i => players.Kills.IncrementAsync(i % keys, 1)).ToList();

        // It cannot gather, and must not overtake.
        var last = players.FindAsync(29_999 % keys);
        await UnpauseAsync();

        Assert.Equal(Enumerable.Range(0, 30_000).Select(i => (uint)(i / keys) + 1), await Task.WhenAll(burst));
        Assert.Equal(await burst[^1], (await last)!.Kills);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(System.Threading.Timeout.Infinite)]
    public async Task A_timeout_that_is_not_positive_sets_no_deadline(int milliseconds)
    {
        _redis = await ConnectionMultiplexer.ConnectAsync(_server.Address, options =>
        {
            options.AsyncTimeout = milliseconds;
            options.HeartbeatInterval = NoHeartbeat;
        });
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(_redis.GetDatabase(), new() { Coalesce = true })
        );

        var kills = await Task.WhenAll(Enumerable.Range(0, 1000).Select(_ => players.Kills.IncrementAsync(1, 1)));

        Assert.Equal(1000u, kills.Max());
    }

    [Fact]
    public async Task A_call_that_was_sent_in_time_has_an_unknown_outcome_once_it_is_overdue()
    {
        var players = await ConnectAsync(NoHeartbeat);
        await PauseAsync();
        var first = players.Kills.IncrementAsync(1, 1);
        var second = players.Kills.IncrementAsync(1, 10);

        // A call that cannot gather sends what waits on its key.
        var expiring = players.ExpireAsync(1, TimeSpan.FromHours(1));

        await Assert.ThrowsAsync<BitfieldConnectionException>(() => _timers.RunAsync(second));
        await UnpauseAsync();
        await Task.WhenAll(first, expiring);
        Assert.Equal(11u, await players.Kills.GetAsync(1));
    }

    [Fact]
    public async Task A_call_that_arrives_later_has_its_own_time()
    {
        var players = await ConnectAsync(NoHeartbeat, "asyncTimeout=4000");
        await PauseAsync();
        var first = players.Kills.IncrementAsync(1, 1);
        var early = players.Kills.IncrementAsync(1, 10);
        _timers.Advance(TimeSpan.FromSeconds(3));
        var late = players.Kills.IncrementAsync(1, 100);

        await _timers.PassAsync(TimeSpan.FromSeconds(1.2));
        await Assert.ThrowsAsync<BitfieldServerException>(() => early.WaitAsync(Eventually));
        await UnpauseAsync();

        Assert.Equal((1u, 101u), (await first, await late));
    }

    [Fact]
    public async Task A_cancelled_call_says_whether_it_was_sent()
    {
        var players = await ConnectAsync(NoHeartbeat, "asyncTimeout=60000");
        using var cancelling = new CancellationTokenSource();
        await PauseAsync();
        var first = players.Kills.IncrementAsync(1, 1);
        var sent = players.Kills.IncrementAsync(1, 10, cancelling.Token);
        var expiring = players.ExpireAsync(1, TimeSpan.FromHours(1));
        var unsent = players.Kills.IncrementAsync(1, 100, cancelling.Token);

        await cancelling.CancelAsync();

        var doubt = await Assert.ThrowsAsync<TaskCanceledException>(() => sent);
        var certainty = await Assert.ThrowsAsync<TaskCanceledException>(() => unsent);
        Assert.DoesNotContain("not applied", doubt.Message);
        Assert.Contains("before it was sent", certainty.Message);
        Assert.Equal(cancelling.Token, certainty.CancellationToken);
        await UnpauseAsync();
        await Task.WhenAll(first, expiring);
        Assert.Equal(11u, await players.Kills.GetAsync(1));
    }

    [Fact]
    public async Task Under_WithRetry_a_read_may_outlast_a_timeout_and_a_write_may_not()
    {
        var players = await ConnectAsync(NoHeartbeat, retries: true);
        await PauseAsync();
        var first = players.Kills.IncrementAsync(1, 1);
        var read = players.Kills.GetAsync(1);
        var write = players.Kills.IncrementAsync(1, 10);

        await Assert.ThrowsAsync<BitfieldServerException>(() => _timers.RunAsync(write));
        await UnpauseAsync();

        Assert.Equal((1u, 1u), (await first, await read));
    }

    [Fact]
    public async Task Without_WithRetry_an_exactly_once_call_may_not_outlast_a_timeout()
    {
        var players = await ConnectAsync(NoHeartbeat);
        var prize = new PlayerStatsUpdate().IncrementKills(10);
        await players.UpdateOnceAsync(1, prize, "early", TimeSpan.FromHours(1));
        await PauseAsync();
        var first = players.Kills.IncrementAsync(1, 1);
        var once = players.UpdateOnceAsync(1, prize, "late", TimeSpan.FromHours(1));

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() => _timers.RunAsync(once));
        await UnpauseAsync();

        Assert.Contains("was not sent", error.Message);
        Assert.Equal((11u, 11u), (await first, await players.Kills.GetAsync(1)));
    }

    /// <summary>Lets a timeout pass, which must end the calls.</summary>
    private async Task EndOfAsync(IEnumerable<Task> calls)
    {
        var all = Task.WhenAll(calls);
        await _timers.PassAsync(Timeout);
        Assert.Same(all, await Task.WhenAny(all, Task.Delay(Eventually)));
    }

    private Task<string> PauseAsync() => _server.AskAsync("CLIENT PAUSE 120000 WRITE");

    private async Task UnpauseAsync()
    {
        await _server.AskAsync("CLIENT UNPAUSE");

        // After a pause, Valkey 9.1.0 can leave the rest of a long pipeline unread until more arrives.
        _pings = new(_ => _redis!.GetDatabase().Ping(CommandFlags.FireAndForget), null, dueTime: 100, period: 100);
    }

    private async Task<PlayerStatsRepository> ConnectAsync(
        TimeSpan heartbeat,
        string timeouts = "asyncTimeout=2000",
        bool retries = false,
        TimeProvider? timers = null
    )
    {
        _redis = await ConnectionMultiplexer.ConnectAsync($"{_server.Address},{timeouts}", options =>
            options.HeartbeatInterval = heartbeat
        );
        var database = retries ? _redis.GetDatabase().WithRetry() : _redis.GetDatabase();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(database, new() { Coalesce = true, Timers = timers ?? _timers })
        );
        await Gathered.UntilKeysGatherAsync(players, _server);
        return players;
    }
}
