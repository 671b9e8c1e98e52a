using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>The followers' lag, in the health check and in the gauge, which the process shares.</summary>
[Collection<RunsAlone>]
public class JournalLagTests
{
    private const string InMemory = "BitfieldMapper:InMemory=true";

    [Theory]
    [InlineData("BitfieldMapper:Coalesce=false", 300)]
    [InlineData("BitfieldMapper:MaxJournalLag=00:20:00", 1200)]
    public async Task A_lag_over_the_limit_degrades_the_check_until_it_is_made_up(string setting, int limit)
    {
        const string name = "au\u001bdit";
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddRepository<GemPurseRepository>(),
            InMemory,
            setting
        );
        await LeaveBehindAsync(host.Store, name);
        host.Clock.Advance(TimeSpan.FromSeconds(limit));
        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not [], stepSeconds: 0);
        Assert.Equal([$"{name} bitfieldmapper {limit}"], Gauge());
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);

        host.Clock.Advance(TimeSpan.FromSeconds(30));
        await Wait.UntilAsync("the check is degraded", async () =>
            (await host.HealthAsync()).Status == HealthStatus.Degraded
        );
        Assert.Equal(
            $@"The journal's follower 'au\u001bdit' is {limit + 30} s behind, and is not running.",
            (await host.HealthAsync()).Description
        );

        await host.Store.TakeAsync(name, 1);
        await host.RunUntilAsync(HealthStatus.Healthy);
        Assert.Equal([$"{name} bitfieldmapper 0"], Gauge());
    }

    [Fact]
    public async Task A_follower_that_runs_and_is_stuck_degrades_the_check()
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddRepository<GemPurseRepository>(),
            InMemory
        );
        await host.Purses.Gems.SetAsync(1, 5);
        host.Clock.Advance(TimeSpan.FromSeconds(301));
        using var stop = new CancellationTokenSource();
        var stuck = host.Store.FollowJournalAsync(
            "audit",
            (_, token) => Task.Delay(Timeout.Infinite, token),
            stop.Token
        );
        await Wait.UntilAsync("it runs", async () =>
            await host.Store.ListJournalFollowersAsync() is [{ IsRunning: true }]
        );

        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not [], stepSeconds: 0);

        var health = await host.HealthAsync();
        Assert.Equal(HealthStatus.Degraded, health.Status);
        Assert.Equal("The journal's follower 'audit' is 301 s behind.", health.Description);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => stuck);
    }

    [Theory]
    [InlineData("follower")]
    [InlineData("trim")]
    [InlineData("layout")]
    public async Task Only_the_store_that_uses_its_journal_is_watched(string use)
    {
        using var host = new JournalHost(Register, InMemory, "KeyedBitfieldMapper:eu:InMemory=true");
        await LeaveBehindAsync(host.Store, "audit");
        await LeaveBehindAsync(host.Services.GetRequiredKeyedService<BitfieldStore>("eu"), "audit");
        await host.StartAsync();
        await host.RunUntilAsync(HealthStatus.Degraded, "bitfieldmapper:eu");

        Assert.StartsWith("audit bitfieldmapper:eu ", Assert.Single(Gauge()));
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);

        void Register(IServiceCollection services)
        {
            services.AddBitfieldMapper().AddRepository<ScoreRepository>();
            var europe = services.AddKeyedBitfieldMapper("eu");
            _ = use switch
            {
                "follower" => europe.AddJournalFollower<TimeProvider>("audit", (_, _, token) =>
                    Task.Delay(Timeout.Infinite, token)
                ),
                "trim" => europe.AddJournalTrim(TimeSpan.Zero),
                _ => europe.AddLayout(SeasonPassCodec.Layout),
            };
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_gauge_ends_with_its_host(bool isStopped)
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddRepository<GemPurseRepository>(),
            InMemory
        );
        await LeaveBehindAsync(host.Store, "audit");
        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not []);

        if (isStopped)
        {
            await host.StopAsync();
        }
        else
        {
            host.Dispose();
        }

        Assert.Empty(Gauge());
    }

    [Fact]
    public async Task Lags_that_cannot_be_read_degrade_the_check_and_leave_the_gauge()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        using var host = new JournalHost(services => AddStore(services, redis).AddRepository<GemPurseRepository>());
        await LeaveBehindAsync(host.Store, "audit");
        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not []);

        await server.AskAsync("ACL SETUSER default -xinfo");
        await host.RunUntilAsync(HealthStatus.Degraded);
        var health = await host.HealthAsync();
        Assert.Equal("The lags of the journal's followers cannot be read.", health.Description);
        Assert.IsAssignableFrom<BitfieldException>(health.Exception);
        Assert.Contains("The lags of the followers of bitfieldmapper could not be read.", host.Log.Problems);
        Assert.Empty(Gauge());

        // One problem does not hide another.
        await server.AskAsync("DEL bitfield:layout:purse:*");
        Assert.Matches("GemPurse.* cannot be read.$", (await host.HealthAsync()).Description);

        await host.Purses.EnsureLayoutAsync();
        await server.AskAsync("ACL SETUSER default +xinfo");
        await host.RunUntilAsync(HealthStatus.Healthy);
        Assert.Single(Gauge());
    }

    [Fact]
    public async Task The_check_and_the_gauge_do_not_read_the_journal_themselves()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        using var host = new JournalHost(services => AddStore(services, redis).AddRepository<GemPurseRepository>());
        await LeaveBehindAsync(host.Store, "audit");
        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not [], stepSeconds: 0);

        var commands = await server.CountCommandsAsync(async () =>
        {
            Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
            Assert.Single(Gauge());
        });
        Assert.DoesNotContain(commands.Keys, name => name is ['x', ..] or "hgetall");
    }

    [Theory]
    [InlineData("game:", 180)]
    [InlineData("{game}:", 30)]
    [Slow]
    public async Task A_cluster_is_read_less_often_unless_it_has_one_stream(string prefix, int seconds)
    {
        var cluster = await Servers.Cluster;
        using var host = new JournalHost(
            services => AddStore(services, cluster.Connection).AddRepository<GemPurseRepository>(),
            $"BitfieldMapper:KeyPrefix={prefix}{Guid.NewGuid():N}:"
        );
        await LeaveBehindAsync(host.Store, "audit");
        await host.StartAsync();
        await host.RunUntilAsync("the lag is read", () => Gauge() is not [], stepSeconds: 0);
        await host.Store.RemoveJournalFollowerAsync("audit");

        // A listing of the test's own takes as long as one that the host should not have started.
        host.Clock.Advance(TimeSpan.FromSeconds(seconds - 1));
        Assert.Empty(await host.Store.ListJournalFollowersAsync());
        Assert.Empty(await host.Store.ListJournalFollowersAsync());
        Assert.Single(Gauge());

        host.Clock.Advance(TimeSpan.FromSeconds(1));
        await host.RunUntilAsync("the lag is read again", () => Gauge() is [], stepSeconds: 0);
    }

    [Fact]
    public async Task A_host_without_a_journal_sends_nothing_in_the_background()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        using var host = new JournalHost(
            services => AddStore(services, redis).AddRepository<ScoreRepository>(),
            "BitfieldMapper:VerifyServer=false",
            "BitfieldMapper:EnsureLayouts=false"
        );

        var commands = await server.CountCommandsAsync(async () =>
        {
            await host.StartAsync();
            var end = host.Clock.GetUtcNow().AddMinutes(10);
            await host.RunUntilAsync("ten minutes have passed", () => host.Clock.GetUtcNow() > end, stepSeconds: 30);
            await host.StopAsync();
        });
        Assert.Empty(commands);
    }

    [Theory]
    [InlineData("00:00:00")]
    [InlineData("-00:05:00")]
    [InlineData("soon")]
    public async Task A_bad_limit_stops_the_host(string limit)
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper(),
            InMemory,
            $"BitfieldMapper:MaxJournalLag={limit}"
        );
        Assert.Contains("MaxJournalLag", (await Assert.ThrowsAnyAsync<Exception>(host.StartAsync)).Message);
    }

    private static BitfieldMapperBuilder AddStore(IServiceCollection services, IConnectionMultiplexer redis) =>
        services.AddSingleton(redis).AddBitfieldMapper();

    /// <summary>Leaves a follower that has stopped, and a change that it has not seen.</summary>
    private static async Task LeaveBehindAsync(BitfieldStore store, string follower)
    {
        var purses = new GemPurseRepository(store);
        await purses.Gems.SetAsync(1, 5);
        await store.TakeAsync(follower, 1);
        await purses.Gems.SetAsync(1, 8);
    }

    /// <summary>Each value, after its follower and its store.</summary>
    private static List<string> Gauge()
    {
        var values = new List<string>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument is { Meter.Name: "BitfieldMapper", Name: "bitfield.journal.lag", Unit: "s" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>(
            (_, value, tags, _) =>
            {
                var byName = tags.ToArray().ToDictionary();
                values.Add($"{byName["bitfield.follower"]} {byName["bitfield.store"]} {value}");
            }
        );
        listener.Start();
        listener.RecordObservableInstruments();
        return values;
    }
}
