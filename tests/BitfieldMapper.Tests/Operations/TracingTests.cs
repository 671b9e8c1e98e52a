using System.Diagnostics;
using Microsoft.Extensions.Time.Testing;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace BitfieldMapper.Tests;

/// <summary>Listeners are the whole process's, so nothing else may run meanwhile.</summary>
[Collection<RunsAlone>]
public class TracingTests
{
    private const string Id = "secret-id";

    [Theory]
    [EveryStore]
    public async Task Spans_and_durations_name_the_record_the_operation_and_the_outcome(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        await test.PutHashAsync($"wallet:{Id}");
        var spans = new List<Activity>();
        var metrics = new List<Metric>();
        using var game = new ActivitySource("Game");
        using var tracer = Sdk.CreateTracerProviderBuilder()
            .AddSource("BitfieldMapper", "Game")
            .AddInMemoryExporter(spans)
            .Build();
        using var meter = Sdk.CreateMeterProviderBuilder()
            .AddMeter("BitfieldMapper")
            .AddInMemoryExporter(metrics)
            .Build();
        using var request = game.StartActivity("request");

        await players.Gold.IncrementAsync(Id, 5);
        await players.Gold.TryIncrementAsync(Id, -6);
        await players.GetAsync(Id);
        await players.UpdateOnceAsync(
            Id,
            new PlayerStatsUpdate().IncrementGold(-6),
            "secret-token",
            TimeSpan.FromHours(1)
        );
        await players.DeleteAsync(Id);
        await new SquireRepository(test.Store).Stamina.TrySpendAsync(1, 30);
        await new SquireRepository(test.Store).Stamina.TrySpendAsync(1, 30);
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => new WalletRepository(test.Store).GetAsync(Id));
        meter.ForceFlush();

        Assert.Equal(
            [
                "increment PlayerStats done",
                "write PlayerStats refused",
                "read PlayerStats done",
                "write_once PlayerStats refused",
                "delete PlayerStats done",
                "write Squire done",
                "write Squire refused",
                "read Wallet failed",
            ],
            spans.Select(span => $"{span.DisplayName} {span.GetTagItem("bitfield.outcome")}")
        );
        Assert.All(spans, span =>
            Assert.Equal(
                (request!.SpanId, ActivityKind.Client, "redis"),
                (span.ParentSpanId, span.Kind, span.GetTagItem("db.system.name"))
            )
        );
        Assert.Equal(
            (ActivityStatusCode.Error, "BitfieldMapper.BitfieldKeyTypeException"),
            (spans[^1].Status, spans[^1].GetTagItem("error.type"))
        );
        Assert.DoesNotContain(
            "secret",
            string.Concat(
                spans.SelectMany(span => span.TagObjects.Select(tag => tag.Value).Append(span.StatusDescription))
            )
        );
        Assert.Same(request, Activity.Current);
        Assert.Equal(8, Points("db.client.operation.duration").Sum(point => point.GetHistogramCount()));
        Assert.Equal(
            ["PlayerStats 2", "Squire 1"],
            Points("bitfield.refusals").Select(point => $"{RecordOf(point)} {point.GetSumLong()}")
        );

        List<MetricPoint> Points(string name) => [.. metrics.Single(metric => metric.Name == name).GetMetricPoints()];
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_listener_changes_no_command(bool coalesce)
    {
        var spans = new List<Activity>();
        var unheard = await CommandsOfCallsAsync(coalesce);
        using var tracer = Sdk.CreateTracerProviderBuilder()
            .AddSource("BitfieldMapper")
            .AddInMemoryExporter(spans)
            .Build();

        var heard = await CommandsOfCallsAsync(coalesce);

        Assert.Equal(unheard, heard);
        Assert.Equal(13, spans.Count);
        Assert.Equal(13, heard.Count);
    }

    [Fact]
    public async Task A_timeout_has_an_unknown_outcome()
    {
        var store = new InMemoryBitfieldStore();
        var spans = new List<Activity>();
        using var tracer = Sdk.CreateTracerProviderBuilder()
            .AddSource("BitfieldMapper")
            .AddInMemoryExporter(spans)
            .Build();
        store.FailNextWrite(InMemoryFault.TimeoutAfterWrite);

        await Assert.ThrowsAsync<BitfieldConnectionException>(() => new ScoreRepository(store).Points.SetAsync(1, 1));

        Assert.Equal("unknown", Assert.Single(spans).GetTagItem("bitfield.outcome"));
    }

    [Theory]
    [InlineData(
        InMemoryFault.ServerRefusal,
        InMemoryFault.ServerRefusal,
        "failed BitfieldMapper.BitfieldServerException Error"
    )]
    [InlineData(InMemoryFault.ServerRefusal, null, "partial BitfieldMapper.BitfieldServerException Error")]
    [InlineData(
        InMemoryFault.ServerRefusal,
        InMemoryFault.TimeoutAfterWrite,
        "unknown BitfieldMapper.BitfieldConnectionException Error"
    )]
    public async Task A_bulk_write_is_failed_only_if_none_of_it_was_applied(
        InMemoryFault first,
        InMemoryFault? second,
        string expected
    )
    {
        var store = new InMemoryBitfieldStore();
        var stock = new StockRepository(store, month: 3);
        store.FailNextWrite(first);
        if (second is { } fault)
        {
            store.FailNextWrite(fault, skip: 1);
        }

        var ending = await EndingOfAsync<BitfieldServerException>(() =>
            stock.SetManyAsync(new Dictionary<long, Stock> { [1] = new(1), [2] = new(2) })
        );

        Assert.Equal(expected, ending);
    }

    [Theory]
    [EveryStore]
    public async Task A_reused_token_is_a_failure_and_not_a_refusal(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await GiveAsync(1);

        var ending = await EndingOfAsync<BitfieldTokenException>(() => GiveAsync(2));

        Assert.Equal("failed BitfieldMapper.BitfieldTokenException Error", ending);

        Task GiveAsync(int gold) =>
            test.Players.UpdateOnceAsync(
                Id,
                new PlayerStatsUpdate().IncrementGold(gold),
                "token",
                TimeSpan.FromHours(1)
            );
    }

    private static async Task<List<string>> CommandsOfCallsAsync(bool coalesce)
    {
        await using var test = await Proxied.StartAsync();
        var clock = new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
        var store = new RedisBitfieldStore(
            test.Redis.GetDatabase(),
            new()
            {
                KeyPrefix = "game:",
                Coalesce = coalesce,
                TimeProvider = clock,
            }
        );
        var players = new PlayerStatsRepository(store);
        var squires = new SquireRepository(store);
        var pay = new PlayerStatsUpdate().IncrementGold(-1);
        var commands = new List<string>();
        test.Proxy.Interfere = words =>
        {
            if (words.Any(word => word.StartsWith("game:", StringComparison.Ordinal)))
            {
                commands.Add(string.Join(' ', words));
            }

            return null;
        };

        await players.SetAsync(1, new(100, 0));
        await players.Kills.IncrementAsync(1, 1);
        await players.Kills.RaiseAsync(1, 5);
        await players.GetAsync(1);
        await players.UpdateAsync(1, pay);
        await players.UpdateOnceAsync(1, pay, "token", TimeSpan.FromHours(1));
        await players.GetManyAsync([1]);
        await players.DeleteAsync(1);
        await squires.Health.IncrementAsync(1, 50);
        await squires.Stamina.TrySpendAsync(1, 30);
        await squires.Stamina.TrySpendAsync(1, 30);
        await squires.Stamina.RestoreAsync(1, 1);
        await new ScoreRepository(store).SetAsync(1, new(1, 1));
        return commands;
    }

    /// <summary>The outcome, error type and status of the one span of a call that throws.</summary>
    private static async Task<string> EndingOfAsync<TError>(Func<Task> call)
        where TError : Exception
    {
        var spans = new List<Activity>();
        using var tracer = Sdk.CreateTracerProviderBuilder()
            .AddSource("BitfieldMapper")
            .AddInMemoryExporter(spans)
            .Build();
        await Assert.ThrowsAsync<TError>(call);
        var span = Assert.Single(spans);
        return $"{span.GetTagItem("bitfield.outcome")} {span.GetTagItem("error.type")} {span.Status}";
    }

    private static object? RecordOf(MetricPoint point)
    {
        var tags = new Dictionary<string, object?>([.. point.Tags]);
        return tags["db.collection.name"];
    }
}
