using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Sources;

public class HostedSourceTests
{
    private readonly PaladinTable _table = PaladinTable.With(3);

    [Fact]
    public async Task A_host_saves_in_the_background_and_after_its_last_worker_has_stopped()
    {
        using var host = NewHost(services => services.AddHostedService<LastWriter>());
        await host.StartAsync();

        await PaladinsOf(host).Kills.IncrementAsync(1, 1);
        await host.RunUntilAsync("the write is saved", () => _table.Rows[1].Kills == 501);
        await new PaladinRepository(host.Store, _table).Kills.IncrementAsync(3, 1);
        await host.StopAsync();

        Assert.Equal([501, 501, 501], _table.Rows.Values.Select(row => row.Kills));
        Assert.Empty(host.Log.Problems);
    }

    [Fact]
    public async Task A_host_finds_the_writes_of_a_process_that_has_died()
    {
        using var host = NewHost();
        await host.StartAsync();

        await new PaladinRepository(host.Store, _table).Kills.IncrementAsync(1, 1);

        await host.RunUntilAsync("the write is saved", () => _table.Rows[1].Kills == 501);
        Assert.Equal([1], _table.Saves);
    }

    [Fact]
    public async Task Hosts_take_turns_to_sweep_and_less_often_for_more_keys()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        await redis.GetDatabase().ScriptEvaluateAsync("for i = 1, 200000 do redis.call('SET', i, '') end");
        using var first = NewHost(redis: redis);
        using var second = NewHost(redis: redis);
        await first.StartAsync();
        await Wait.UntilAsync("a sweep has ended", () =>
            redis.GetDatabase().KeyExistsAsync("bitfield:servers:paladin:*")
        );
        await second.StartAsync();

        await new PaladinRepository(first.Store, _table).Kills.IncrementAsync(1, 1);
        await PaladinsOf(second).Kills.IncrementAsync(2, 1);
        await second.RunUntilAsync("its own write is saved", () => _table.Rows[2].Kills == 501);

        Assert.Equal(500, _table.Rows[1].Kills);
        Assert.InRange((await first.Store.TimeToLiveAsync("bitfield:sweep:paladin:*"))!.Value.TotalSeconds, 1, 31);
    }

    [Fact]
    public async Task The_age_of_the_oldest_unsaved_write_is_a_metric_and_in_the_health_check()
    {
        using var host = NewHost(key: "ages");
        await host.StartAsync();
        var paladins = host.Services.GetRequiredKeyedService<PaladinRepository>("ages");
        await paladins.GetManyAsync([1, 2]);
        _table.GoDown();
        var written = host.Clock.GetUtcNow();
        await paladins.Kills.IncrementAsync(1, 1);
        await paladins.Kills.IncrementAsync(2, 1);

        // A busy record's latest write is never old.
        await host.RunUntilAsync("the health check reports it", async () =>
        {
            await Task.WhenAll(paladins.Kills.IncrementAsync(1, 1), paladins.Kills.IncrementAsync(2, 1));
            return await host.HealthAsync("bitfieldmapper:ages")
                is { Status: HealthStatus.Degraded, Exception: not null };
        });

        var health = await host.HealthAsync("bitfieldmapper:ages");
        var age = host.Clock.GetUtcNow() - written;
        Assert.Equal(age, health.Data["unsaved:Paladin"]);
        Assert.Contains($"A write of Paladin has been unsaved for {age.TotalSeconds} s", health.Description);
        Assert.Equal(age.TotalSeconds, AgeMetricOf("bitfieldmapper:ages"));
        _table.ComeBack();
        await host.RunUntilAsync("all is saved", () => AgeMetricOf("bitfieldmapper:ages") == 0);
        Assert.Equal(HealthStatus.Healthy, (await host.HealthAsync("bitfieldmapper:ages")).Status);
    }

    [Fact]
    public async Task A_row_that_always_fails_is_logged_once_and_holds_up_no_other()
    {
        _table.BeforeSave = ids => ids.Contains(2) ? throw new InvalidDataException() : Task.CompletedTask;
        using var host = NewHost();
        await host.StartAsync();

        await PaladinsOf(host).SetManyAsync(_table.Rows.Keys.Select(id => (id, new Paladin(0, 1, 1))));
        await host.RunUntilAsync("it has been tried several times", () => _table.Saves.Count > 8);

        Assert.Equal([1, 500, 1], _table.Rows.OrderBy(row => (long)row.Key).Select(row => row.Value.Kills));
        Assert.StartsWith("The source failed to save Paladin '2'", Assert.Single(host.Log.Problems));
        await host.RunUntilAsync(HealthStatus.Degraded);
    }

    [Theory]
    [InlineData("allkeys-lru", false)]
    [InlineData("volatile-lru", true)]
    public async Task A_host_does_not_start_where_an_unsaved_record_can_be_evicted(string policy, bool starts)
    {
        await using var server = await Servers.StartOwnAsync($"maxmemory-policy {policy}");
        await using var redis = await server.ConnectAsync();
        using var host = NewHost(
            services => services.AddBitfieldMapper(options => options.VerifyServer = false),
            redis
        );

        var error = await Record.ExceptionAsync(host.StartAsync);

        Assert.Equal(starts, error is null);
        Assert.Equal(starts, error?.Message.Contains("can evict a Paladin before it is saved") != true);
    }

    [Fact]
    public async Task Each_store_has_its_own_source_and_each_call_its_own_scope()
    {
        var other = PaladinTable.With(0);
        using var host = NewHost(services =>
            services
                .AddSingleton(new Shared(other))
                .AddKeyedBitfieldMapper("eu", options => options.InMemory = true)
                .AddSource<Paladin, ScopedTable>()
                .AddRepository<PaladinRepository>()
        );
        await host.StartAsync();
        var inEurope = host.Services.GetRequiredKeyedService<PaladinRepository>("eu");

        Assert.Null(await inEurope.FindAsync(1));
        Assert.Null(await inEurope.FindAsync(1));
        Assert.NotNull(await PaladinsOf(host).FindAsync(1));

        Assert.Equal(2, host.Services.GetRequiredService<Shared>().Disposed);
    }

    [Fact]
    public async Task A_source_that_cannot_work_is_refused()
    {
        var builder = new ServiceCollection().AddBitfieldMapper().AddSource<Paladin, PaladinTable>();
        using var host = new JournalHost(services =>
            services.AddBitfieldMapper(options => options.InMemory = true).AddSource<Paladin, PaladinTable>()
        );

        Assert.Throws<InvalidOperationException>(() => builder.AddSource<Paladin, PaladinTable>());
        Assert.Throws<ArgumentOutOfRangeException>(() => builder.AddSource<Paladin, PaladinTable>(TimeSpan.Zero));
        Assert.Contains(
            "Call AddRepository too",
            (await Assert.ThrowsAsync<InvalidOperationException>(host.StartAsync)).Message
        );
    }

    private static PaladinRepository PaladinsOf(JournalHost host) =>
        host.Services.GetRequiredService<PaladinRepository>();

    private static double? AgeMetricOf(string store)
    {
        double? age = null;
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Name == "bitfield.unsaved.age")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<double>(
            (_, value, tags, _) => age = Equals(tags[1].Value, store) ? value : age
        );
        listener.Start();
        listener.RecordObservableInstruments();
        return age;
    }

    private JournalHost NewHost(
        Action<IServiceCollection>? more = null,
        IConnectionMultiplexer? redis = null,
        string? key = null
    ) =>
        new(services =>
        {
            services.AddSingleton(_table);
            if (redis is not null)
            {
                services.AddSingleton(redis);
            }

            // A worker that is registered first is stopped last.
            more?.Invoke(services);
            Action<BitfieldMapperOptions> configure = options => options.InMemory = redis is null;
            var builder = key is null
                ? services.AddBitfieldMapper(configure)
                : services.AddKeyedBitfieldMapper(key, configure);
            builder.AddRepository<PaladinRepository>().AddSource<Paladin, PaladinTable>();
        });

    private sealed class LastWriter(PaladinRepository paladins) : IHostedService
    {
        public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) =>
            paladins.Kills.IncrementAsync(2, 1, cancellationToken: cancellationToken);
    }

    private sealed record Shared(PaladinTable Table)
    {
        public int Disposed { get; set; }
    }

    private sealed class ScopedTable(Shared shared) : IBitfieldSource<Paladin>, IDisposable
    {
        public Task<IReadOnlyDictionary<RecordId, Paladin>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        ) => shared.Table.LoadAsync(ids, token);

        public Task SaveAsync(IReadOnlyDictionary<RecordId, Paladin> records, CancellationToken token) =>
            shared.Table.SaveAsync(records, token);

        public void Dispose() => shared.Disposed++;
    }
}
