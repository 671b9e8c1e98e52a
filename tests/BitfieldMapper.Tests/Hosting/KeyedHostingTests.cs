using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

public sealed class KeyedHostingTests : IDisposable
{
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    private readonly HostApplicationBuilder _builder = Host.CreateEmptyApplicationBuilder(null);
    private readonly LogLines _log = new();

    public KeyedHostingTests() => _builder.Logging.AddProvider(_log);

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task Each_keyed_store_has_its_own_server_settings_and_checks()
    {
        await using var first = await Servers.StartOwnAsync();
        await using var second = await Servers.StartOwnAsync();
        await using var us = await first.ConnectAsync();
        await using var eu = await second.ConnectAsync();
        _builder.Configuration.AddCommandLine(["KeyedBitfieldMapper:eu:KeyPrefix=eu:"]);
        _builder.Services.AddSingleton<IConnectionMultiplexer>(us).AddKeyedSingleton<IConnectionMultiplexer>("eu", eu);
        _builder.Services.AddBitfieldMapper().AddRepository<WalletRepository>();
        _builder.Services.AddKeyedBitfieldMapper("eu").AddRepository<WalletRepository>();
        _builder.Services.AddKeyedBitfieldMapper("eu").AddRepository<WalletRepository>().AddLayout(StockCodec.Layout);
        using var host = _builder.Build();
        await host.StartAsync();

        await host.Services.GetRequiredService<WalletRepository>().Items.SetAsync(1, 1);
        await host.Services.GetRequiredKeyedService<WalletRepository>("eu").Items.SetAsync(2, 1);

        Assert.Equal(["bitfield:layout:wallet:*", "wallet:1"], KeysOf(us));
        Assert.Equal(
            [
                "eu:bitfield:layout:stock:*:*",
                "eu:bitfield:layout:wallet:*",
                "eu:bitfield:rules:stock:*:*",
                "eu:wallet:2",
            ],
            KeysOf(eu)
        );
        var health = await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
        Assert.Equal(["bitfieldmapper", "bitfieldmapper:eu"], health.Entries.Keys.Order());
        Assert.Equal(2, _log.Count(line => line.Text.Contains("behaves as Redis")));
        Assert.Equal(3, _log.Count(line => line.Text.StartsWith("The layout of", StringComparison.Ordinal)));

        static IEnumerable<string> KeysOf(ConnectionMultiplexer redis) =>
            redis.GetServers()[0].Keys().Select(key => $"{key}").Order(StringComparer.Ordinal);
    }

    [Fact]
    public async Task Each_store_s_health_check_has_its_own_tags()
    {
        _builder.Services.AddBitfieldMapper(options => options.InMemory = true).AddHealthCheckTags("ready", "redis");
        _builder.Services.AddKeyedBitfieldMapper("eu", options => options.InMemory = true).AddHealthCheckTags("eu");
        using var host = _builder.Build();

        var report = await host
            .Services.GetRequiredService<HealthCheckService>()
            .CheckHealthAsync(check => check.Tags.Contains("ready"));

        var (name, entry) = Assert.Single(report.Entries);
        Assert.Equal("bitfieldmapper", name);
        Assert.Equal(["ready", "redis"], entry.Tags.Order());
    }

    [Fact]
    public async Task A_keyed_store_never_takes_the_connection_without_a_key()
    {
        _builder
            .Services.AddSingleton<IConnectionMultiplexer>((await Servers.Shared).Connection)
            .AddKeyedBitfieldMapper("eu");
        using var host = _builder.Build();

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() => host.StartAsync());

        Assert.Contains("IConnectionMultiplexer with the key \"eu\"", error.Message);
    }

    [Fact]
    public void A_repository_with_key_parts_is_refused_with_what_to_do_instead()
    {
        BitfieldMapperBuilder[] stores =
        [
            _builder.Services.AddBitfieldMapper(),
            _builder.Services.AddKeyedBitfieldMapper("eu"),
        ];

        Assert.All(stores, store =>
        {
            var error = Assert.Throws<InvalidOperationException>(store.AddRepository<StockRepository>);
            Assert.Contains("StockRepository has parts", error.Message);
            Assert.Contains("AddLayout", error.Message);
        });
    }

    [Fact]
    public async Task A_repository_with_key_parts_is_checked_if_the_user_has_registered_it()
    {
        _builder
            .Services.AddKeyedSingleton("eu", (provider, key) =>
                new StockRepository(provider.GetRequiredKeyedService<BitfieldStore>(key), month: 3)
            )
            .AddKeyedBitfieldMapper("eu", options => options.InMemory = true)
            .AddRepository<StockRepository>();
        using var host = _builder.Build();

        await host.StartAsync();

        Assert.Single(_log, line => line.Text.Contains("The layout of Stock"));
    }

    [Fact]
    public async Task A_failed_refresh_keeps_the_last_ranking_and_shows_its_age()
    {
        var clock = new FakeTimeProvider();
        var broken = true;
        _builder
            .Services.AddSingleton<TimeProvider>(clock)
            .AddKeyedBitfieldMapper("eu", options => options.InMemory = true)
            .AddRepository<ScoreRepository>()
            .AddRanking("points", Minute, (ScoreRepository scores, CancellationToken token) =>
                broken ? throw new TimeoutException() : scores.Points.RankAllAsync(cancellationToken: token)
            );
        using var host = _builder.Build();
        await host.StartAsync();
        var live = host.Services.GetRequiredKeyedService<LiveRanking<uint>>("points");
        var error = await Assert.ThrowsAsync<InvalidOperationException>(async () => await live.GetAsync());
        Assert.IsType<TimeoutException>(error.InnerException);

        await host.Services.GetRequiredKeyedService<ScoreRepository>("eu").Points.SetAsync(7, 5);
        await TickAsync(fails: false);
        await TickAsync(fails: true);

        Assert.Equal(1, (await live.GetAsync()).RankOf(7));
        Assert.Equal(Minute, live.Age);
        await host.StopAsync();
        Assert.Equal(2, _log.Count(line => line.Text.Contains("could not be refreshed")));

        Task TickAsync(bool fails)
        {
            broken = fails;
            clock.Advance(Minute);
            return Wait.UntilAsync("the refresh ends", () => Task.FromResult(live.LastError is not null == fails));
        }
    }
}
