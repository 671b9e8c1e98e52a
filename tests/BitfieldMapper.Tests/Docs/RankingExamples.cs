using System.Text.Json;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Docs.Rankings;

// begin-snippet: ranking-then-by-record
[BitfieldRecord("ladder:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct Ladder([Bits("u32", 0)] uint Points, [Bits("u32", 32)] DateTimeOffset? ReachedAt);

// end-snippet

[BitfieldRecord("season:{season}:player:{id}")]
public record SeasonStats([Bits("u32", 0)] uint Wins);

/// <summary>The examples of ties, rows and seasons in docs/queries.md and docs/hosting.md.</summary>
public class RankingExamples
{
    private readonly FakeTimeProvider _clock = new(new(2026, 3, 31, 23, 59, 0, TimeSpan.Zero));

    [Fact]
    public async Task Ties_and_rows()
    {
        var ladder = new LadderRepository(new InMemoryBitfieldStore());
        var now = _clock.GetUtcNow();
        await ladder.SetManyAsync([(3, new Ladder(900, now.AddHours(1))), (7, new(900, now))]);

        // begin-snippet: ranking-then-by
        var ranking = await ladder.Points.RankAllAsync(thenBy: ladder.ReachedAt);
        var topTen = await ladder.Points.TopAsync(10, thenBy: ladder.ReachedAt); // (Rank, Id, Value)
        // end-snippet

        // begin-snippet: ranking-rows
        FieldRankingRow<uint>[] rows = ranking.Page(skip: 0, take: 20).ToRows();
        string json = JsonSerializer.Serialize(rows, JsonSerializerOptions.Web);
        // [{"rank":1,"id":"7","value":900},{"rank":2,"id":"3","value":900}]
        // end-snippet

        Assert.Equal("""[{"rank":1,"id":"7","value":900},{"rank":2,"id":"3","value":900}]""", json);
        Assert.Equal(rows, topTen.ToRows());
    }

    [Fact]
    public async Task The_hosted_ranking_follows_the_season()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        var services = builder.Services.AddSingleton<TimeProvider>(_clock);
        services.AddBitfieldMapper(options => options.InMemory = true);

        // begin-snippet: hosting-season
        services.AddSingleton<Seasons>();
        services
            .AddBitfieldMapper()
            .AddLayout(SeasonStatsCodec.Layout)
            .AddRanking(
                "wins",
                every: TimeSpan.FromMinutes(1),
                current: (provider, store) =>
                    new SeasonStatsRepository(store, provider.GetRequiredService<Seasons>().Current),
                rank: (season, token) => season.Wins.RankAllAsync(cancellationToken: token)
            );
        // end-snippet

        using var host = builder.Build();
        var data = host.Services.GetRequiredService<BitfieldStore>();
        await new SeasonStatsRepository(data, 202603).Wins.SetAsync(7, 40);
        await new SeasonStatsRepository(data, 202604).Wins.SetAsync(8, 1);
        await host.StartAsync();
        var live = host.Services.GetRequiredKeyedService<LiveRanking<uint>>("wins");
        Assert.Equal([new(1, "7", 40)], await GetPageAsync(live));

        _clock.Advance(TimeSpan.FromMinutes(1));
        await Wait.UntilAsync("the refresh ends", () => Task.FromResult(live.Age == TimeSpan.Zero));

        Assert.Equal([new(1, "8", 1)], await GetPageAsync(live));
        await host.StopAsync();
    }

    // begin-snippet: hosting-ranking-page
    private static async Task<FieldRankingRow<uint>[]> GetPageAsync(
        [FromKeyedServices("points")] LiveRanking<uint> live,
        uint skip = 0
    )
    {
        var ranking = await live.GetAsync();
        return ranking.Page(skip, take: 20).ToRows();
    }

    // end-snippet
}

// begin-snippet: hosting-seasons
public class Seasons(TimeProvider clock)
{
    // A season is a month, such as 202603.
    public int Current
    {
        get
        {
            var now = clock.GetUtcNow();
            return (now.Year * 100) + now.Month;
        }
    }
}
// end-snippet
