using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Trace;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>Aspire traces each of the client's commands, and the process shares its listener.</summary>
[Collection<RunsAlone>]
public class AspireTracingTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true, Traits = ["Speed", "Slow"])]
    public async Task The_upkeep_of_the_journal_makes_no_spans_and_the_function_does(bool isCluster)
    {
        var shared = await Servers.Shared;
        var address = isCluster ? (await Servers.Cluster).Nodes[0].Address : shared.Address;
        var spans = new List<Activity>();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Configuration["ConnectionStrings:redis"] = $"{address},asyncTimeout=60000";
        builder.AddRedisClient("redis");
        builder.Services.AddOpenTelemetry().WithTracing(tracing => tracing.AddInMemoryExporter(spans));
        using var host = builder.Build();
        await host.StartAsync();
        var database = host.Services.GetRequiredService<IConnectionMultiplexer>().GetDatabase();
        var store = new RedisBitfieldStore(database, new() { KeyPrefix = shared.NewPrefix() });
        var untraced = isCluster ? (await Servers.Cluster).Connection : shared.Connection;
        await new GemPurseRepository(
            new RedisBitfieldStore(untraced.GetDatabase(), new() { KeyPrefix = store.KeyPrefix })
        ).Gems.SetAsync(1, 5);
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(60));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync("audit", HandleAsync, stop.Token)
        );
        await store.ListJournalFollowersAsync();
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        await store.RemoveJournalFollowerAsync("audit");
        await database.KeyTypeAsync(store.KeyPrefix + "last");

        // This hands over the commands that the instrumentation still holds.
        host.Services.GetRequiredService<TracerProvider>().Dispose();
        Assert.Equal(["STRLEN", "TYPE"], spans.Select(span => span.DisplayName).Order());

        async Task HandleAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            await database.StringLengthAsync(store.KeyPrefix + "own");
            await stop.CancelAsync();
        }
    }
}
