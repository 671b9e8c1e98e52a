using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>One process at a time follows under a name.</summary>
public class LeaseTests
{
    private const string Stream = "bitfield:journal";

    private readonly FakeTimeProvider _timers = new();

    [Theory, EveryStore]
    public async Task Only_its_holder_gives_up_or_removes_a_lease(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{a}:");
        var key = JournalKeys.FollowersOf(store.Journal);
        Assert.True(await SendAsync(new HoldLease(key, "finance", "holder")));

        Assert.False(await SendAsync(new HoldLease(key, "finance", "another")));
        Assert.False(await SendAsync(new HoldLease(key, "finance", "another", GivesUp: true)));
        Assert.False(await SendAsync(new RemoveLease(key, "finance", "another")));
        Assert.Equal([new("finance", TimeSpan.Zero, IsRunning: true)], await store.ListJournalFollowersAsync());

        Assert.True(await SendAsync(new RemoveLease(key, "finance", "holder")));
        Assert.Empty(await store.ListJournalFollowersAsync());

        ValueTask<bool> SendAsync(IRequest<bool> request) => store.Backend.SendAsync(request, default);
    }

    [Fact]
    public async Task A_holder_keeps_its_lease_through_a_long_function()
    {
        var store = new InMemoryBitfieldStore(_timers, new() { Timers = _timers });
        await using var stuck = await StuckFollower.StartAsync(store);

        await _timers.PassAsync(TimeSpan.FromSeconds(25));

        Assert.False(stuck.Token.IsCancellationRequested);
        Assert.True(Assert.Single(await store.ListJournalFollowersAsync()).IsRunning);
    }

    [Fact]
    public async Task A_holder_that_cannot_renew_stops_before_another_could_take_over()
    {
        await using var test = await Proxied.StartAsync();
        var store = new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Timers = _timers });
        await using var stuck = await StuckFollower.StartAsync(store);
        test.Proxy.Interfere = words => words.Contains("hold") ? new(Runs: false, "LOADING the dataset") : null;

        await _timers.PassAsync(TimeSpan.FromSeconds(9.8));
        Assert.False(stuck.Token.IsCancellationRequested);

        _timers.Advance(TimeSpan.FromSeconds(0.2));
        Assert.True(stuck.Token.IsCancellationRequested);
    }

    [Fact]
    public async Task A_function_is_cancelled_when_another_process_has_the_lease()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { Timers = _timers });
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        var deliveries = 0;
        var isCancelled = false;
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(50));

        var following = store.FollowJournalAsync("finance", HandleAsync, stop.Token);
        await Wait.UntilAsync("the other has the lease", async () =>
            await redis.GetDatabase().HashGetAsync($"{Stream}:followers", "finance") == "9000000000000 another"
        );

        // One renewal, long before the lease would run out by itself.
        _timers.Advance(TimeSpan.FromSeconds(2));
        await Wait.UntilAsync("the function is cancelled", () => Task.FromResult(isCancelled));
        await _timers.RunAsync(Assert.ThrowsAnyAsync<OperationCanceledException>(() => following));

        Assert.Equal(2, deliveries);

        async Task HandleAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            if (++deliveries == 2)
            {
                await stop.CancelAsync();
                return;
            }

            await redis.GetDatabase().HashSetAsync($"{Stream}:followers", "finance", "9000000000000 another");
            try
            {
                await Task.Delay(Timeout.Infinite, token);
            }
            finally
            {
                await redis.GetDatabase().HashSetAsync($"{Stream}:followers", "finance", "0 another");
                isCancelled = true;
            }
        }
    }

    /// <summary>A follower whose function has a change, and waits until it is cancelled.</summary>
    private sealed class StuckFollower : IAsyncDisposable
    {
        private readonly CancellationTokenSource _stop = new();
        private readonly TaskCompletionSource<CancellationToken> _called = new(
            TaskCreationOptions.RunContinuationsAsynchronously
        );
        private Task _following = Task.CompletedTask;

        /// <summary>That of the function's first call.</summary>
        public CancellationToken Token { get; private set; }

        public static async Task<StuckFollower> StartAsync(BitfieldStore store)
        {
            await new GemPurseRepository(store).Gems.SetAsync(1, 5);
            var follower = new StuckFollower();
            follower._following = store.FollowJournalAsync("finance", follower.HangAsync, follower._stop.Token);
            follower.Token = await follower._called.Task.WaitAsync(TimeSpan.FromMinutes(1));
            return follower;
        }

        public async ValueTask DisposeAsync()
        {
            await _stop.CancelAsync();
            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => _following);
            _stop.Dispose();
        }

        private Task HangAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            _called.TrySetResult(token);
            return Task.Delay(Timeout.Infinite, token);
        }
    }
}
