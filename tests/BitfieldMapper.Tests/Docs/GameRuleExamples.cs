using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Docs.Manual;

[Flags]
public enum Perks : byte
{
    Vip = 1,
    Veteran = 2,
    Banned = 4,
}

// begin-snippet: rules-record
[BitfieldRecord("champion:{id}", Overflow = Overflow.Fail)]
public record Champion(
    [Bits("u32", 0, Initial = 1000)] uint Gold,
    [Bits("u7", 32, Max = 100, Initial = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u24", 39)] uint BestScore,
    [Bits("u8", 63)] Perks Perks,
    [Bits("u48", 71, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 119, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Shanghai", AtHour = 4)]
        ResettingCount Quests,
    [Bits("u32", 143)] DateTimeOffset? BannedUntil
);

// end-snippet

// begin-snippet: rules-expiry
[BitfieldRecord("bout:{id}", ExpiresAfterSeconds = 86_400)]
public record Bout([Bits("u8", 0)] byte Round);

// end-snippet

// begin-snippet: ids-record
public readonly record struct PlayerId(long Value)
{
    public static implicit operator RecordId(PlayerId id) => id.Value;
}

[BitfieldRecord("league:{season}:player:{id}", Id = typeof(PlayerId))]
public record Season([Bits("u32", 0)] uint Wins);

// end-snippet

/// <summary>The C# in the pages on rules, ids, queries and hosting.</summary>
public class GameRuleExamples
{
    private readonly BitfieldStore _store = new InMemoryBitfieldStore();

    [Fact]
    public async Task Rules()
    {
        var now = new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
        var champions = new ChampionRepository(
            new InMemoryBitfieldStore(new FakeTimeProvider(now))
        );

        // begin-snippet: rules-calls
        byte health = await champions.Health.IncrementAsync(1, 50); // stops at 100
        uint best = await champions.BestScore.RaiseAsync(1, 900); // the greater of the two
        await champions.Perks.AddAsync(1, Perks.Vip); // other flags stay
        SpendResult spend = await champions.Stamina.TrySpendAsync(1, 5); // Spent, Left, RetryAfter

        var quest = new ChampionUpdate()
            .RequireExists()
            .RequirePerksLacks(Perks.Banned)
            .SpendStamina(5)
            .IncrementQuests(1);
        Champion after = (await champions.UpdateAsync(1, quest)).After;
        long stamina = after.Stamina.At(now); // 20
        DateTimeOffset? nextUnit = after.Stamina.NextAt(now); // in five minutes
        // end-snippet

        Assert.Equal(
            (100, 900u, 25, 20, now.AddMinutes(5)),
            ((int)health, best, (int)spend.Left, (int)stamina, nextUnit!.Value)
        );
    }

    [Fact]
    public async Task Ids()
    {
        var store = _store;
        var scores = new ScoreRepository(store);

        // begin-snippet: ids-parts
        var third = new SeasonRepository(store, season: 3); // cheap to make
        await third.Wins.IncrementAsync(new PlayerId(7), 1); // a bare 7 does not compile
        var seasons = await store.ListPartsAsync(SeasonCodec.Layout); // [[3]]
        // end-snippet

        // begin-snippet: id-map
        var numbers = new IdMap(store, "players", expectedCount: 10_000_000);
        long number = await numbers.GetOrAddAsync(76561197960287930); // 0
        await scores.Points.IncrementAsync(number, 50);
        RecordId steamId = await numbers.IdOfAsync(number);
        // end-snippet

        Assert.Equal(3, Assert.Single(Assert.Single(seasons)));
        Assert.Equal((0, 76561197960287930), (number, (long)steamId));
    }

    [Fact]
    public async Task Queries()
    {
        var scores = new ScoreRepository(_store);
        await scores.SetManyAsync([(7, new Score(1000, 60)), (8, new Score(2000, 1))]);

        // begin-snippet: queries
        long veterans = await scores.CountAsync(score => score.Games >= 50);
        Int128 points = await scores.Points.SumAsync();
        var top = await scores.Points.TopAsync(100, where: score => score.Games > 0); // (Id, Value)
        // end-snippet

        // begin-snippet: ranking
        FieldRanking<uint> ranking = await scores.Points.RankAllAsync();
        long? rank = ranking.RankOf(7); // from 1; null for an unknown id
        long live = ranking.RankFor(await scores.Points.GetAsync(7)); // for a value read just now
        var page = ranking.Page(skip: 0, take: 20); // (Rank, Id, Value)
        var near = ranking.Around(7, eachSide: 5);
        // end-snippet

        Assert.Equal((1, 3000, 2, 2), (veterans, points, rank, live));
        Assert.Equal([(8, 2000u), (7, 1000u)], top);
        Assert.Equal(page, near);
    }

    [Fact]
    public async Task Hosting()
    {
        var europe = (await Servers.Shared).Connection;
        var services = new ServiceCollection();

        // begin-snippet: hosting-keyed
        services.AddKeyedSingleton<IConnectionMultiplexer>("eu", europe);
        services.AddKeyedBitfieldMapper("eu").AddRepository<ScoreRepository>();
        // end-snippet

        // begin-snippet: hosting-ranking
        services
            .AddBitfieldMapper()
            .AddRepository<ScoreRepository>()
            .AddRanking(
                "points",
                every: TimeSpan.FromMinutes(1),
                (ScoreRepository scores, CancellationToken token) =>
                    scores.Points.RankAllAsync(cancellationToken: token)
            );
        // end-snippet

        await using var provider = services.BuildServiceProvider();
        Assert.IsType<RedisBitfieldStore>(
            provider.GetRequiredKeyedService<ScoreRepository>("eu").Store
        );
        Assert.Null(provider.GetRequiredKeyedService<LiveRanking<uint>>("points").Age);
    }
}
