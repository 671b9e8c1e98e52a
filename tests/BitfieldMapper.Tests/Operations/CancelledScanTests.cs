using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

public sealed class CancelledScanTests
{
    [Fact]
    public async Task A_cancelled_scan_stops_refreshing_the_connection()
    {
        // Without CLUSTER the list of primaries never comes, so the scan keeps asking. Without a
        // heartbeat, the client sends nothing of its own.
        var node = (await Servers.Cluster).Nodes[0];
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{node.Address},$CLUSTER=", options =>
            options.HeartbeatInterval = TimeSpan.FromMinutes(10)
        );
        var timers = new WatchedTimers();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Timers = timers }));
        using var cancelling = new CancellationTokenSource();
        var scan = players.ScanAsync(cancellationToken: cancelling.Token).CountAsync().AsTask();
        await timers.Paused.Task.WaitAsync(TimeSpan.FromSeconds(30));

        await cancelling.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => scan);
        var commands = redis.OperationCount;
        await timers.PassAsync(TimeSpan.FromSeconds(3));

        Assert.Equal(commands, redis.OperationCount);
    }

    private sealed class WatchedTimers : FakeTimeProvider
    {
        public TaskCompletionSource Paused { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            Paused.TrySetResult();
            return timer;
        }
    }
}
