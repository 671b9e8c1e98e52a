using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

public class HostingTests
{
    [Fact]
    [Slow]
    public async Task Repositories_use_the_registered_connection_and_the_configured_options()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        using var host = Build(redis, "KeyPrefix=game:", "Database=2", "Coalesce=true", "MaxKeyBytes=9000");
        await host.StartAsync();

        var players = host.Services.GetRequiredService<PlayerStatsRepository>();
        var health = host.Services.GetRequiredService<HealthCheckService>();
        await players.Gold.SetAsync(1, 5);
        Assert.True(await redis.GetDatabase(2).KeyExistsAsync("game:player:1:stats"));
        Assert.Equal(
            (true, 9000),
            (players.Store.Backend is RedisBackend { Coalescer: not null }, players.Store.MaxKeyBytes)
        );
        Assert.Equal(HealthStatus.Healthy, (await health.CheckHealthAsync()).Entries["bitfieldmapper"].Status);

        await server.AskAsync("CONFIG SET maxmemory 1");
        Assert.Equal(HealthStatus.Unhealthy, (await health.CheckHealthAsync()).Status);
        await server.AskAsync("CONFIG SET maxmemory 0");
        Assert.Equal(HealthStatus.Healthy, (await health.CheckHealthAsync()).Status);

        await server.KillAsync();
        Assert.Equal(HealthStatus.Unhealthy, (await health.CheckHealthAsync()).Status);
    }

    [Fact]
    public async Task The_in_memory_switch_needs_no_connection()
    {
        using var host = Build(redis: null, "InMemory=true");
        await host.StartAsync();
        Assert.IsType<InMemoryBitfieldStore>(host.Services.GetRequiredService<ScoreRepository>().Store);
    }

    [Theory]
    [InlineData("InMemory=false", "needs a registered IConnectionMultiplexer")]
    [InlineData("KeyPrefx=game:", "KeyPrefx")]
    public async Task Bad_configuration_stops_the_host(string setting, string message)
    {
        using var host = Build(redis: null, setting);
        Assert.Contains(
            message,
            (await Assert.ThrowsAsync<InvalidOperationException>(() => host.StartAsync())).Message
        );
    }

    [Fact]
    public async Task A_server_that_is_not_Redis_stops_the_host()
    {
        using var garnet = new TestGarnet();
        await using var redis = await ConnectionMultiplexer.ConnectAsync(garnet.Address);
        using var host = Build(redis);
        Assert.Contains(
            "did not behave as Redis",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => host.StartAsync())).Message
        );
    }

    [Fact]
    public async Task A_breaking_layout_stops_the_host_unless_that_check_is_off()
    {
        var shared = await Servers.Shared;
        var prefix = shared.NewPrefix();
        var old = new RecordLayout("Score", "scores:{page}", 8, 1000, new FieldLayout("Points", "u16", 0));
        await LayoutRegistry.EnsureAsync(
            new RedisBitfieldStore(shared.Connection.GetDatabase()).WithKeyPrefix(prefix),
            old,
            merge: true,
            default
        );

        using IHost checking = Build(shared.Connection, $"KeyPrefix={prefix}"),
            trusting = Build(shared.Connection, $"KeyPrefix={prefix}", "EnsureLayouts=false");
        Assert.Equal(
            "Points",
            Assert
                .Single((await Assert.ThrowsAsync<BitfieldLayoutException>(() => checking.StartAsync())).Changes)
                .Field
        );
        await trusting.StartAsync();
    }

    private static IHost Build(IConnectionMultiplexer? redis, params string[] settings)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Configuration.AddCommandLine([.. settings.Select(setting => $"BitfieldMapper:{setting}")]);
        if (redis is not null)
        {
            builder.Services.AddSingleton(redis);
        }

        builder.Services.AddBitfieldMapper().AddRepository<PlayerStatsRepository>();
        builder.Services.AddBitfieldMapper().AddRepository<ScoreRepository>().AddRepository<PlayerStatsRepository>();
        return builder.Build();
    }
}
