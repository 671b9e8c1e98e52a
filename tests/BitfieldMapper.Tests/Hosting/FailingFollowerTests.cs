using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A hosted follower that fails, waits or is shut down.</summary>
public class FailingFollowerTests
{
    private const string InMemory = "BitfieldMapper:InMemory=true";

    private readonly ConcurrentQueue<BitfieldChange> _seen = new();

    [Theory]
    [InlineData("its function")]
    [InlineData("a foreign item")]
    public async Task It_counts_as_running_during_its_pauses(string cause)
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var isMended = cause != "its function";
        using var host = new JournalHost(services =>
            services
                .AddSingleton<IConnectionMultiplexer>(redis)
                .AddBitfieldMapper()
                .AddJournalFollower<TimeProvider>("audit", (_, changes, _) =>
                    isMended ? SeeAsync(changes) : throw new IOException()
                )
        );
        await server.AskAsync(isMended ? "XADD bitfield:journal 1-1 not ours" : "PING");
        await host.Purses.Gems.SetAsync(1, 5);
        await host.StartAsync();
        await host.RunUntilAsync("it has failed", () => host.Log.Problems is not [], stepSeconds: 0);

        Assert.True(Assert.Single(await host.Store.ListJournalFollowersAsync()).IsRunning);
        await Assert.ThrowsAsync<InvalidOperationException>(() => host.Store.RemoveJournalFollowerAsync("audit"));
        Assert.Equal(0, await host.Store.TrimJournalAsync(TimeSpan.Zero));

        isMended = true;
        await server.AskAsync("XDEL bitfield:journal 1-1");
        await host.RunUntilAsync("the change has come", () => _seen.Count == 1);
    }

    [Fact]
    public async Task The_log_comes_to_name_a_change_that_always_fails()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        using var host = new JournalHost(services =>
            services
                .AddSingleton<IConnectionMultiplexer>(redis)
                .AddBitfieldMapper()
                .AddJournalFollower<TimeProvider>("audit", (_, changes, _) =>
                    changes.Any(change => change.RecordId == 73) ? throw new IOException() : SeeAsync(changes)
                )
        );
        var tills = new TillRepository(host.Store);
        await tills.SetManyAsync(Enumerable.Range(0, 100).Select(id => (id, new Till(5))));
        var poison = await tills.ReadJournalAsync(73).SingleAsync();
        await host.StartAsync();

        await host.RunUntilAsync("it has failed often", () => host.Log.Problems.Length >= 9, stepSeconds: 60);

        Assert.Contains(
            $"a delivery of 1, starting with the change {poison.Id} of Till.Coins in the record '73'",
            host.Log.Problems[^1]
        );
        Assert.Equal(Enumerable.Range(0, 73), _seen.Select(change => (int)(long)change.RecordId));
    }

    [Fact]
    public async Task A_shutdown_lets_a_delivery_finish_and_starts_no_other()
    {
        var finish = new TaskCompletionSource();
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddJournalFollower<TimeProvider>("audit", SaveAsync),
            InMemory
        );
        await host.Purses.Gems.SetAsync(1, 5);
        await host.StartAsync();
        await host.RunUntilAsync("the function runs", () => !_seen.IsEmpty, stepSeconds: 0);
        await host.Purses.Gems.SetAsync(1, 6);

        var stopping = host.StopAsync();
        Assert.NotSame(stopping, await Task.WhenAny(stopping, Task.Delay(100)));
        finish.SetResult();
        await stopping;
        await host.StopAsync().WaitAsync(TimeSpan.FromSeconds(10));

        Assert.Single(_seen);
        Assert.Empty(host.Log.Problems);
        Assert.Equal(["Gems 5>6"], (await host.Store.TakeAsync("audit", 1)).Select(Journals.Show));

        async Task SaveAsync(TimeProvider _, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            await SeeAsync(changes);
            await finish.Task.WaitAsync(token);
        }
    }

    [Fact]
    public async Task One_that_cannot_connect_says_so()
    {
        await using var redis = await FaultTests.ConnectAsync(
            $"127.0.0.1:{RedisProcess.FreePort()},connectTimeout=50,connectRetry=0,asyncTimeout=50,syncTimeout=50"
        );
        using var host = new JournalHost(
            services =>
                services
                    .AddSingleton<IConnectionMultiplexer>(redis)
                    .AddBitfieldMapper()
                    .AddJournalFollower<TimeProvider>("audit", (_, changes, _) => SeeAsync(changes)),
            "BitfieldMapper:VerifyServer=false"
        );
        await host.StartAsync();

        await host.RunUntilAsync(
            "it is logged",
            () => host.Log.Problems.Contains("The follower 'audit' of bitfieldmapper is waiting for Redis."),
            stepSeconds: 0
        );
        await host.StopAsync();
    }

    [Fact]
    [Slow]
    public async Task The_lags_of_a_failing_cluster_are_read_no_more_often()
    {
        await using var cluster = await RedisCluster.StartAsync();
        using var host = new JournalHost(services =>
            services
                .AddSingleton<IConnectionMultiplexer>(cluster.Connection)
                .AddBitfieldMapper()
                .AddRepository<GemPurseRepository>()
        );
        await Task.WhenAll(cluster.Nodes.Select(node => node.AskAsync("ACL SETUSER default -hgetall")));
        await host.StartAsync();
        await host.RunUntilAsync("a reading has failed", () => host.Log.Problems is not [], stepSeconds: 0);
        var start = host.Clock.GetUtcNow();

        await host.RunUntilAsync("the next has failed", () => host.Log.Problems.Length > 1, stepSeconds: 5);

        Assert.True(host.Clock.GetUtcNow() - start >= TimeSpan.FromMinutes(3));
    }

    private Task SeeAsync(IReadOnlyList<BitfieldChange> changes)
    {
        changes.ToList().ForEach(_seen.Enqueue);
        return Task.CompletedTask;
    }
}
