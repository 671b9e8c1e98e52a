using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>Followers and the trim as background services.</summary>
public class HostedJournalTests
{
    private const string InMemory = "BitfieldMapper:InMemory=true";

    private readonly ConcurrentQueue<string> _seen = new();

    [Fact]
    public async Task Each_delivery_has_a_scope_of_its_own()
    {
        var sinks = new ConcurrentQueue<Sink>();
        using var host = new JournalHost(
            services => services.AddScoped<Sink>().AddBitfieldMapper().AddJournalFollower<Sink>("audit", TakeAsync),
            InMemory
        );
        await host.StartAsync();
        await host.Purses.Gems.SetAsync(1, 5);
        await host.RunUntilAsync("the first change comes", () => _seen.Count == 1);
        await host.Purses.Gems.SetAsync(1, 8);
        await host.RunUntilAsync("the second change comes", () => _seen.Count == 2);
        await host.StopAsync();

        Assert.Equal(["Gems 0>5", "Gems 5>8"], _seen);
        Assert.Equal([true, true], sinks.Distinct().Select(sink => sink.IsDisposed));
        Assert.Equal([new("audit", TimeSpan.Zero, IsRunning: false)], await host.Store.ListJournalFollowersAsync());
        Assert.Empty(host.Log.Problems);

        Task TakeAsync(Sink sink, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            Assert.False(sink.IsDisposed);
            sinks.Enqueue(sink);
            return SeeAsync(sink, changes, token);
        }
    }

    [Fact]
    public async Task A_function_that_throws_gets_the_changes_again_after_a_growing_pause()
    {
        // Eight failures, a success, and one more failure.
        var calls = new List<DateTimeOffset>();
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddJournalFollower<TimeProvider>("au\ndit", FailAsync),
            InMemory
        );
        await host.StartAsync();
        await host.Purses.Gems.SetAsync(1, 5);
        await host.RunUntilAsync("the first change is taken", () => _seen.Count == 1, stepSeconds: 2);
        await host.Purses.Gems.SetAsync(1, 8);
        await host.RunUntilAsync("the second change is taken", () => _seen.Count == 2);

        var ids = await host.Purses.ReadJournalAsync(1).Reverse().Select(change => change.Id).ToListAsync();
        int[] pauses = [1, 2, 4, 8, 16, 32, 60, 60, 1];
        Assert.Equal(["Gems 0>5", "Gems 5>8"], _seen);
        Assert.Equal(
            pauses.Select(
                (pause, failure) =>
                    $@"The follower 'au\u000adit' of bitfieldmapper failed on a delivery of 1, starting with the change {ids[failure / 8]} "
                    + $"of GemPurse.Gems in the record '1'. It tries again after {TimeSpan.FromSeconds(pause)}."
            ),
            host.Log.Problems
        );
        Assert.All(Enumerable.Range(0, 8), i => Assert.True((calls[i + 1] - calls[i]).TotalSeconds >= pauses[i]));
        Assert.False(
            host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping.IsCancellationRequested
        );

        Task FailAsync(TimeProvider clock, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            calls.Add(clock.GetUtcNow());
            return calls.Count switch
            {
                9 or 11 => SeeAsync(clock, changes, token),

                // What an HttpClient throws after a timeout.
                2 => throw new TaskCanceledException(),
                _ => throw new IOException("The database is down."),
            };
        }
    }

    [Fact]
    public async Task A_shutdown_that_times_out_cancels_the_function_and_keeps_its_changes()
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddJournalFollower<TimeProvider>("audit", HangAsync),
            InMemory
        );
        await host.StartAsync();
        await host.Purses.Gems.SetAsync(1, 5);
        await host.RunUntilAsync("the function runs", () => !_seen.IsEmpty);
        await host.StopAsync(timeout: TimeSpan.FromMilliseconds(20));

        Assert.Empty(host.Log.Problems);
        Assert.Equal(["Gems 0>5"], (await host.Store.TakeAsync("audit", 1)).Select(Journals.Show));

        async Task HangAsync(TimeProvider clock, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            await SeeAsync(clock, changes, token);
            await Task.Delay(Timeout.Infinite, token);
        }
    }

    [Fact]
    public async Task A_keyed_store_has_followers_and_a_trim_of_its_own()
    {
        using var host = new JournalHost(
            services =>
            {
                services.AddBitfieldMapper().AddJournalFollower<TimeProvider>("audit", (_, _, _) => Task.CompletedTask);
                services
                    .AddKeyedBitfieldMapper("eu")
                    .AddJournalFollower<TimeProvider>("audit", SeeAsync)
                    .AddJournalTrim(TimeSpan.Zero);
            },
            InMemory,
            "KeyedBitfieldMapper:eu:InMemory=true"
        );
        var europe = new GemPurseRepository(host.Services.GetRequiredKeyedService<BitfieldStore>("eu"));
        await host.Purses.Gems.SetAsync(1, 5);
        await europe.Gems.SetAsync(1, 7);
        await host.StartAsync();
        await host.RunUntilAsync(
            "the keyed journal is trimmed",
            async () => await europe.HistoryAsync(1) is [],
            stepSeconds: 600
        );

        Assert.Equal(["Gems 0>7"], _seen);
        Assert.Equal(["Gems 0>5"], await host.Purses.HistoryAsync(1));
    }

    [Fact]
    public async Task The_trim_removes_only_what_is_old_enough()
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddJournalTrim(olderThan: TimeSpan.FromDays(7)),
            InMemory
        );
        await host.Purses.Gems.SetAsync(1, 5);
        host.Clock.Advance(TimeSpan.FromDays(6));
        await host.Purses.Gems.SetAsync(1, 8);
        host.Clock.Advance(TimeSpan.FromDays(2));
        await host.StartAsync();

        // The clock stands still, so this is the run at start-up.
        await host.RunUntilAsync("a trim has run", () => HasTrimmed(host, 1), stepSeconds: 0);
        Assert.Equal(["Gems 5>8"], await host.Purses.HistoryAsync(1));
    }

    [Fact]
    public async Task The_first_trim_waits_for_a_follower_that_the_store_does_not_know_yet()
    {
        await using var server = await Servers.StartOwnAsync();
        using var proxy = new RespProxy(server);
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{proxy.Address},asyncTimeout=60000");
        using var host = new JournalHost(services =>
            services
                .AddSingleton<IConnectionMultiplexer>(redis)
                .AddBitfieldMapper()
                .AddJournalTrim(TimeSpan.Zero, every: TimeSpan.FromSeconds(5))
                .AddJournalFollower<TimeProvider>("push", (_, _, _) => Task.CompletedTask)
                .AddJournalFollower<TimeProvider>("audit", SeeAsync)
        );
        await host.Purses.Gems.SetAsync(1, 5);

        // The store knows the other follower, which has no more need of the change.
        await host.Store.TakeAsync("push", 1);
        proxy.Interfere = words => words.Contains("audit") ? new(Runs: false, "NOPERM not yet") : null;
        await host.StartAsync();
        await host.RunUntilAsync("the follower has failed for a while", () => host.Log.Problems.Length >= 8);
        Assert.Equal(["Gems 0>5"], await host.Purses.HistoryAsync(1));

        proxy.Interfere = _ => null;
        await host.RunUntilAsync("the change is trimmed", () => HasTrimmed(host, 1), stepSeconds: 600);
        Assert.Equal(["Gems 0>5"], _seen);
    }

    [Fact]
    public async Task A_trim_that_fails_is_logged_and_the_next_goes_ahead()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        using var host = new JournalHost(
            services =>
                services
                    .AddSingleton<IConnectionMultiplexer>(redis)
                    .AddBitfieldMapper()
                    .AddJournalTrim(TimeSpan.Zero, every: TimeSpan.FromSeconds(5)),
            "BitfieldMapper:VerifyServer=false"
        );
        await host.Purses.Gems.SetAsync(1, 5);
        await server.AskAsync("ACL SETUSER default -xtrim");
        await host.StartAsync();
        await host.RunUntilAsync("a trim has failed", () => host.Log.Problems is not []);
        Assert.Equal(
            "The journal of bitfieldmapper could not be trimmed. The next try is within 00:00:05.",
            host.Log.Problems[0]
        );

        await server.AskAsync("ACL SETUSER default +xtrim");
        await host.RunUntilAsync("a trim has run", () => HasTrimmed(host, 1));
        Assert.Empty(await host.Purses.HistoryAsync(1));
    }

    [Fact]
    public async Task A_shutdown_during_a_trim_is_no_failure()
    {
        await using var test = await Proxied.StartAsync();
        using var host = new JournalHost(
            services =>
                services
                    .AddSingleton<IConnectionMultiplexer>(test.Redis)
                    .AddBitfieldMapper()
                    .AddJournalTrim(TimeSpan.Zero),
            "BitfieldMapper:VerifyServer=false"
        );
        var trimming = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var stopped = new TaskCompletionSource();
        test.Proxy.Interfere = words =>
        {
            if (words.Contains("trim") && trimming.TrySetResult())
            {
                stopped.Task.Wait(TimeSpan.FromMinutes(1));
            }

            return null;
        };
        await host.Purses.Gems.SetAsync(1, 5);
        await host.StartAsync();
        await trimming.Task.WaitAsync(TimeSpan.FromMinutes(1));

        await host.StopAsync();
        stopped.SetResult();

        Assert.Empty(host.Log.Problems);
    }

    [Fact]
    public void A_bad_or_repeated_follower_is_refused_at_registration()
    {
        var services = new ServiceCollection();
        services.AddBitfieldMapper().AddJournalFollower<Sink>("audit", SeeAsync);
        var builder = services.AddBitfieldMapper();
        var count = services.Count;

        Assert.All([null!, "", new('n', 101), "\ud800", "audit"], (string name) =>
            Assert.Equal(
                "name",
                Assert.ThrowsAny<ArgumentException>(() => builder.AddJournalFollower<object>(name, SeeAsync)).ParamName
            )
        );
        Assert.Throws<ArgumentNullException>("handle", () => builder.AddJournalFollower<Sink>("push", null!));
        Assert.Equal(count, services.Count);
    }

    [Fact]
    public void A_bad_or_repeated_trim_is_refused_at_registration()
    {
        var builder = new ServiceCollection().AddBitfieldMapper();
        var tick = TimeSpan.FromTicks(1);

        Assert.Throws<ArgumentOutOfRangeException>("olderThan", () => builder.AddJournalTrim(-tick));
        Assert.All([TimeSpan.FromSeconds(1) - tick, TimeSpan.FromDays(30) + tick], interval =>
            Assert.Throws<ArgumentOutOfRangeException>("every", () => builder.AddJournalTrim(tick, interval))
        );
        builder.AddJournalTrim(TimeSpan.Zero, TimeSpan.FromDays(30));
        Assert.Throws<InvalidOperationException>(() => builder.AddJournalTrim(tick));
    }

    private static bool HasTrimmed(JournalHost host, int count) =>
        host.Log.Any(line => line.Text == $"Trimmed {count} changes from the journal of bitfieldmapper.");

    private Task SeeAsync(object service, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
    {
        foreach (var change in changes)
        {
            _seen.Enqueue(Journals.Show(change));
        }

        return Task.CompletedTask;
    }

    private sealed class Sink : IAsyncDisposable
    {
        public bool IsDisposed { get; private set; }

        public ValueTask DisposeAsync()
        {
            IsDisposed = true;
            return ValueTask.CompletedTask;
        }
    }
}
