using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>The manual's advice for Aspire, whose integration is built against version 2 of the client.</summary>
public sealed class AspireTests
{
    private const string AspiresCheck = "StackExchange.Redis";

    [Theory]
    [InlineData("", false, false)]
    [InlineData("allowAdmin=true", true, false)]
    [InlineData("protocol=resp2", false, true)]
    [InlineData("allowAdmin=true,protocol=resp2", true, true)]
    public async Task Each_setting_mends_one_thing_on_a_cluster(string settings, bool isAdmin, bool isFlat)
    {
        using var host = await StartAsync(settings);
        var report = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
        var redis = host.Services.GetRequiredService<IConnectionMultiplexer>();
        RedisKey key = host.Services.GetRequiredService<BitfieldStore>().KeyPrefix + "ranks";
        await redis.GetDatabase().SortedSetAddAsync(key, "ann", 5);

        var ranks = await redis.GetDatabase().ExecuteAsync("ZRANGE", key, 0, -1, "WITHSCORES");
        var adminError = await Record.ExceptionAsync(() => redis.GetDatabase().ExecuteAsync("CONFIG", "GET", "port"));

        var check = report.Entries[AspiresCheck];
        Assert.Equal(isAdmin ? HealthStatus.Healthy : HealthStatus.Unhealthy, check.Status);
        Assert.Equal(!isAdmin, check.Exception?.Message.Contains("admin mode") == true);
        Assert.Equal(!isAdmin, adminError is RedisCommandException);
        Assert.Equal(isFlat ? 2 : 1, ranks.Length);
        Assert.Equal("ann", (string?)(isFlat ? ranks[0] : ranks[0][0]));
        await AssertStoreWorksAsync(host, report);
    }

    [Fact]
    public async Task Without_Aspire_s_check_a_cluster_is_healthy_and_needs_no_admin_mode()
    {
        using var host = await StartAsync("", "--Aspire:StackExchange:Redis:DisableHealthChecks=true");

        var report = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();

        Assert.Equal(HealthStatus.Healthy, report.Status);
        await AssertStoreWorksAsync(host, report);
    }

    [Fact]
    public async Task On_one_server_Aspire_s_check_needs_no_setting()
    {
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Configuration["ConnectionStrings:redis"] = (await Servers.Shared).Address;
        builder.AddRedisClient("redis");
        using var host = builder.Build();

        var report = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();

        Assert.Equal(HealthStatus.Healthy, report.Entries[AspiresCheck].Status);
    }

    private static async Task<IHost> StartAsync(string settings, params string[] arguments)
    {
        var cluster = await Servers.Cluster;
        var prefix = (await Servers.Shared).NewPrefix();
        KeyCleanupAttribute.Register(cluster.Connection.GetDatabase(), prefix);
        var builder = Host.CreateEmptyApplicationBuilder(new() { Args = arguments });
        builder.Configuration["ConnectionStrings:redis"] = $"{cluster.Nodes[0].Address},asyncTimeout=60000,{settings}";
        builder.AddRedisClient("redis");
        builder
            .Services.AddBitfieldMapper(options => options.KeyPrefix = prefix)
            .AddRepository<PlayerStatsRepository>();
        var host = builder.Build();
        await host.StartAsync();
        return host;
    }

    private static async Task AssertStoreWorksAsync(IHost host, HealthReport report)
    {
        var players = host.Services.GetRequiredService<PlayerStatsRepository>();
        await players.SetAsync(1, new(100, 0));
        await players.UpdateAsync(1, new PlayerStatsUpdate().IncrementGold(-30).IncrementKills(1));

        Assert.Equal(new(70, 1), await players.GetAsync(1));
        Assert.Equal(HealthStatus.Healthy, report.Entries.Single(entry => entry.Key != AspiresCheck).Value.Status);
        await host.StopAsync();
    }
}
