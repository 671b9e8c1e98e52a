using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>The journal after its server's clock has gone back, so that the stream's ids lie in the future.</summary>
public class ClockStepTests
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_stopped_follower_shows_its_lag(bool isInMemory)
    {
        await using var site = await SteppedStore.StartAsync(isInMemory);
        await site.Purses.Gems.SetAsync(1, 1);
        await site.Store.TakeAsync("finance", 1);
        await site.Purses.Gems.SetAsync(1, 2);

        // This change's age cannot be known.
        await site.StepAsync(-Hour);
        Assert.InRange(await LagAsync(), 59 * Minute, 61 * Minute);

        await site.Store.TakeAsync("finance", 1);
        Assert.Equal(TimeSpan.Zero, await LagAsync());

        await site.Purses.Gems.SetAsync(1, 3);
        await site.StepAsync(6 * Minute);
        Assert.InRange(await LagAsync(), 5 * Minute, 7 * Minute);

        async Task<TimeSpan> LagAsync() => Assert.Single(await site.Store.ListJournalFollowersAsync()).Lag;
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_change_has_the_time_that_the_clock_showed(bool isInMemory)
    {
        await using var site = await SteppedStore.StartAsync(isInMemory);
        await site.Purses.Gems.SetAsync(1, 1);
        await site.StepAsync(-Hour);
        await site.Purses.Gems.SetAsync(1, 2);

        var followed = await site.Store.TakeAsync("finance", 2);

        Assert.InRange(followed[0].At - followed[1].At, 59 * Minute, 61 * Minute);
        Assert.Equal(followed, await site.Purses.ReadJournalAsync(1).Reverse().ToListAsync());

        // The later change seems old, and must not hide the earlier one.
        var recent = new RecordHistory(site.Purses.Table, 1).ReadAsync(since: followed[0].At - Minute, default);
        Assert.Equal([followed[0]], await recent.ToListAsync());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_trim_goes_on_after_a_clock_that_was_years_ahead(bool isInMemory)
    {
        await using var site = await SteppedStore.StartAsync(isInMemory);
        await WriteAsync(3);
        await site.StepAsync(TimeSpan.FromDays(-3650));
        Assert.Equal(0, await site.Store.TrimJournalAsync(Minute));

        await WriteAsync(40);
        await site.StepAsync(Hour);
        await WriteAsync(25);
        await site.StepAsync(10 * Minute);
        await WriteAsync(1);

        Assert.Equal(0, await site.Store.TrimJournalAsync(2 * Hour));
        Assert.Equal(43, await site.Store.TrimJournalAsync(Hour));
        Assert.Equal(25, await site.Store.TrimJournalAsync(5 * Minute));

        await site.StepAsync(-Hour);
        Assert.Equal(1, await site.Store.TrimJournalAsync(TimeSpan.Zero));

        async Task WriteAsync(int count)
        {
            for (var n = 0; n < count; n++)
            {
                await site.Purses.Gems.IncrementAsync(1, 1);
            }
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_follower_that_has_stopped_stays_so(bool isInMemory)
    {
        await using var site = await SteppedStore.StartAsync(isInMemory);
        await site.Purses.Gems.SetAsync(1, 1);
        await site.Store.TakeAsync("finance", 1);

        await site.StepAsync(-Hour);

        Assert.False(Assert.Single(await site.Store.ListJournalFollowersAsync()).IsRunning);
        Assert.True(await site.Store.RemoveJournalFollowerAsync("finance"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task The_lease_of_a_process_that_died_lasts_one_more_life(bool isInMemory)
    {
        await using var site = await SteppedStore.StartAsync(isInMemory);
        using var stop = new CancellationTokenSource();

        // Its timers stand still, so it never renews.
        var frozen = site.Store.FollowJournalAsync("finance", (_, _) => Task.CompletedTask, stop.Token);
        await Wait.UntilAsync("it runs", async () =>
            await site.Store.ListJournalFollowersAsync() is [{ IsRunning: true }]
        );

        await site.StepAsync(-Hour);
        Assert.False(Assert.Single(await site.Store.ListJournalFollowersAsync()).IsRunning);
        await Assert.ThrowsAsync<InvalidOperationException>(() => site.Store.RemoveJournalFollowerAsync("finance"));

        await site.StepAsync(TimeSpan.FromSeconds(11));
        Assert.True(await site.Store.RemoveJournalFollowerAsync("finance"));
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => frozen);
    }

    [Fact]
    public async Task A_posting_with_a_time_of_its_own_still_tells_its_writes_apart()
    {
        await using var site = await SteppedStore.StartAsync(isInMemory: false);
        await site.Purses.Gems.SetAsync(9, 1);
        await site.StepAsync(-Hour);
        await new TillRepository(site.Store).SetManyAsync(Enumerable.Range(0, 3).Select(id => (id, new Till(5))));

        var (deliveries, _) = await site.Store.TakeSkippingAsync(4, maxChanges: 1, _ => false);

        Assert.Equal([false, true, true, true], deliveries.Select(changes => changes[0].At < deliveries[0][0].At));
    }

    [Fact]
    public async Task A_writer_that_may_not_read_the_clock_still_leaves_its_entry()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await server.AskAsync("ACL SETUSER default -time");

        await purses.Gems.SetAsync(1, 5);

        Assert.InRange(DateTimeOffset.UtcNow - (await purses.ReadJournalAsync(1).SingleAsync()).At, -Minute, Minute);
    }

    /// <summary>A store whose server's clock can be stepped, and whose own timers stand still.</summary>
    private sealed record SteppedStore(
        BitfieldStore Store,
        Func<TimeSpan, Task> StepAsync,
        params IAsyncDisposable[] Owned
    ) : IAsyncDisposable
    {
        public GemPurseRepository Purses => new(Store);

        public static async Task<SteppedStore> StartAsync(bool isInMemory)
        {
            var options = new BitfieldStoreOptions { Timers = new FakeTimeProvider() };
            if (isInMemory)
            {
                var clock = new FakeTimeProvider(DateTimeOffset.UtcNow);
                return new(new InMemoryBitfieldStore(clock, options), step =>
                {
                    clock.AdjustTime(clock.GetUtcNow() + step);
                    return Task.CompletedTask;
                });
            }

            var server = await Servers.StartOwnAsync(RedisProcess.OwnClock);
            var redis = await server.ConnectAsync();
            return new(new RedisBitfieldStore(redis.GetDatabase(), options), server.StepClockAsync, redis, server);
        }

        public async ValueTask DisposeAsync()
        {
            foreach (var owned in Owned)
            {
                await owned.DisposeAsync();
            }
        }
    }
}
