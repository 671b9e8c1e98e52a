using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A host on a server that evicts, is full, or is loading.</summary>
public class TroubledServerTests
{
    [Theory]
    [InlineData("volatile-lru", "an exactly-once retry applies twice")]
    [InlineData("allkeys-lru", "a build that misreads the data can start")]
    public async Task Eviction_is_named_at_start_up_and_degrades_the_check_once_it_happens(string policy, string harm)
    {
        await using var server = await Servers.StartOwnAsync($"maxmemory-policy {policy}");

        // An application's connection has no admin mode.
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{server.Address},asyncTimeout=60000");
        using var host = new JournalHost(services => AddStore(services, redis));
        await host.StartAsync();
        var doctor = await InProcessTool.RunAsync(["--redis", server.Address, "doctor"]);

        Assert.Matches($"maxmemory-policy {policy}.*{harm}", Assert.Single(host.Log.Problems));
        Assert.Matches($"maxmemory-policy {policy}.*{harm}", doctor.Output);
        Assert.Equal((0, HealthStatus.Healthy), (doctor.ExitCode, (await host.HealthAsync()).Status));

        await host.Purses.UpdateOnceAsync(1, new GemPurseUpdate().SetXp(1), "order", TimeSpan.FromDays(1));
        await EvictAsync(server);
        var health = await host.HealthAsync();
        Assert.Equal(HealthStatus.Degraded, health.Status);
        Assert.Matches($@"maxmemory-policy {policy}, and has evicted \d+ keys", health.Description);

        await server.AskAsync("CONFIG SET maxmemory-policy noeviction");
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
    }

    [Fact]
    [Slow]
    public async Task Eviction_on_any_node_degrades_the_check()
    {
        await using var cluster = await RedisCluster.StartAsync();
        using var host = new JournalHost(services => AddStore(services, cluster.Connection));
        await host.StartAsync();
        for (var id = 0; id < 30; id++)
        {
            await host.Purses.TryCreateAsync(id, new GemPurse(0), TimeSpan.FromDays(1));
        }

        foreach (var node in cluster.Nodes)
        {
            await node.AskAsync("CONFIG SET maxmemory-policy volatile-ttl");
            await EvictAsync(node);
            Assert.Equal(HealthStatus.Degraded, (await host.HealthAsync()).Status);
            await node.AskAsync("CONFIG RESETSTAT");
            Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync()).Status);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_layout_that_is_recorded_afresh_is_logged_if_it_has_records(bool hasRecords)
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddRepository<Miner3Repository>(),
            "BitfieldMapper:InMemory=true"
        );
        await host.Purses.Xp.SetAsync(1, 5);
        if (hasRecords)
        {
            await new Miner0Repository(host.Store).Gold.SetAsync(1, 500);
        }

        await host.StartAsync();

        Assert.Equal(hasRecords ? 1 : 0, host.Log.Problems.Length);
        Assert.All(host.Log.Problems, line =>
            Assert.StartsWith("Miner3 has records in bitfieldmapper, but had no recorded layout", line)
        );
    }

    [Fact]
    public async Task A_layout_that_another_build_has_replaced_only_degrades_the_check()
    {
        using var host = new JournalHost(
            services => services.AddBitfieldMapper().AddLayout(WithConverter("Cents")),
            "BitfieldMapper:InMemory=true"
        );
        await host.StartAsync();

        await host.Store.DeleteAsync("bitfield:layout:price:*");
        await host.Store.EnsureLayoutAsync(WithConverter("CentsConverter"));

        var health = await host.HealthAsync();
        Assert.Equal(HealthStatus.Degraded, health.Status);
        Assert.StartsWith("The store has recorded other layouts since start-up for: Price.", health.Description);

        static RecordLayout WithConverter(string name) =>
            new(
                "Price",
                "price:{id}",
                4,
                null,
                new FieldLayout("Amount", "u32", 0, kind: FieldKind.Converted, converter: name)
            );
    }

    [Fact]
    public async Task A_host_starts_on_a_full_server_records_its_layouts_and_drains_the_journal()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var seen = new ConcurrentQueue<BitfieldChange>();
        using var host = new JournalHost(services =>
            AddStore(services, redis)
                .AddRepository<GemPurseRepository>()
                .AddRepository<Miner1Repository>()
                .AddJournalFollower<TimeProvider>("finance", SeeAsync)
                .AddJournalTrim(TimeSpan.Zero)
        );
        await new Miner0Repository(host.Store).EnsureLayoutAsync();
        await host.Purses.Gems.SetAsync(1, 5);
        await server.AskAsync("CONFIG SET maxmemory 1");

        await host.StartAsync();
        await host.RunUntilAsync(
            "the journal is empty",
            async () => await host.Purses.HistoryAsync(1) is [],
            stepSeconds: 600
        );

        Assert.Single(seen);
        Assert.Contains(host.Log.Problems, line =>
            line.StartsWith("The server of bitfieldmapper is full", StringComparison.Ordinal)
        );
        Assert.True((await LayoutRegistry.FindAsync(host.Store, GemPurseCodec.Layout, default))!.IsJournaled);
        Assert.True((await LayoutRegistry.FindAsync(host.Store, Miner1Codec.Layout, default))!.HasMoves);
        var error = await Assert.ThrowsAsync<BitfieldServerException>(() => host.Store.VerifyServerAsync());
        Assert.Contains("maxmemory", error.Message);
        Assert.DoesNotContain("7.0", error.Message);

        Task SeeAsync(TimeProvider _, IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            changes.ToList().ForEach(seen.Enqueue);
            return Task.CompletedTask;
        }
    }

    [Theory]
    [InlineData("protocol=resp3")]
    [InlineData("protocol=resp2")]
    [Slow]
    public async Task A_host_waits_for_a_server_that_is_loading(string protocol)
    {
        // Loading takes 3 seconds, and the server answers meanwhile.
        await using var server = await Servers.StartOwnAsync(
            "key-load-delay 10000",
            "loading-process-events-interval-bytes 1024",
            "rdbcompression no"
        );
        await server.AskAsync("EVAL \"for i = 1, 300 do redis.call('SETRANGE', 'filler' .. i, 2000, 'x') end\" 0");
        await server.SnapshotAsync();
        await server.KillAsync();
        server.Launch();
        await Wait.UntilAsync("it loads", async () =>
            (await server.AskAsync("GET x")).StartsWith("-LOADING", StringComparison.Ordinal)
        );
        await using var redis = await FaultTests.ConnectAsync(
            $"{server.Address},{protocol},connectTimeout=200,connectRetry=1,asyncTimeout=300"
        );
        using var host = new JournalHost(services => AddStore(services, redis).AddRepository<GemPurseRepository>());

        await host.StartAsync();

        Assert.StartsWith("The server of bitfieldmapper cannot serve yet.", Assert.Single(host.Log.Problems));
    }

    [Fact]
    public async Task The_wait_for_a_loading_server_has_an_end()
    {
        await using var test = await Proxied.StartAsync();
        test.Proxy.Interfere = words => words[0] == "SET" ? new(Runs: false, "LOADING the dataset") : null;
        var timers = new FakeTimeProvider { AutoAdvanceAmount = TimeSpan.FromSeconds(5) };
        using var host = new JournalHost(services =>
            services
                .AddSingleton<IConnectionMultiplexer>(test.Redis)
                .AddBitfieldMapper(options => options.Timers = timers)
        );

        var error = await timers.RunAsync(Assert.ThrowsAsync<BitfieldServerException>(host.StartAsync));

        Assert.Contains("LOADING", error.Message);
        Assert.DoesNotContain("7.0", error.Message);
        Assert.Single(host.Log.Problems, line => line.Contains("Start-up waits for up to 00:02:00"));
    }

    private static BitfieldMapperBuilder AddStore(IServiceCollection services, IConnectionMultiplexer redis) =>
        services.AddSingleton(redis).AddBitfieldMapper();

    private static async Task EvictAsync(RedisProcess server)
    {
        await server.AskAsync("CONFIG SET maxmemory 1");
        await Wait.UntilAsync("a key is evicted", async () =>
            !(await server.AskAsync("INFO stats")).Contains("\nevicted_keys:0")
        );
        await server.AskAsync("CONFIG SET maxmemory 0");
    }
}
