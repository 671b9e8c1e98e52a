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
    [Bits("u24", 119, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Shanghai", AtHour = 4)] ResettingCount Quests,
    [Bits("u32", 143)] DateTimeOffset? BannedUntil
);

// end-snippet

/// <summary>Unlike a champion, it has no initial value.</summary>
[BitfieldRecord("manual-recruit:{id}", Overflow = Overflow.Fail)]
public record Recruit(
    [Bits("u8", 0, Max = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u8", 8)] Perks Perks,
    [Bits("u48", 16, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 64, Max = 3), Resets(ResetPeriod.Day)] ResettingCount Quests
);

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
        var store = new InMemoryBitfieldStore(new FakeTimeProvider(now));

        // begin-snippet: rules-calls
        var champions = new ChampionRepository(store);
        byte health = await champions.Health.IncrementAsync(1, 50); // stops at 100

        var quest = new ChampionUpdate()
            .RequireExists()
            .RequirePerksLacks(Perks.Banned)
            .SpendStamina(5)
            .IncrementQuests(1);
        Champion after = (await champions.UpdateAsync(1, quest)).After;
        long stamina = after.Stamina.At(now); // 25
        DateTimeOffset? nextUnit = after.Stamina.NextAt(now); // in five minutes
        // end-snippet

        Assert.Equal((100, 25, now.AddMinutes(5)), ((int)health, (int)stamina, nextUnit!.Value));
    }

    [Fact]
    public async Task RulesOnValues()
    {
        var champions = new ChampionRepository(_store);

        // begin-snippet: rules-initial
        uint start = await champions.Gold.GetAsync(1); // 1000, though there is no key yet
        uint gold = await champions.Gold.IncrementAsync(1, -100); // 900, and now there is one
        // end-snippet

        // begin-snippet: rules-bounds
        byte hurt = await champions.Health.IncrementAsync(1, -30); // 70
        byte healed = await champions.Health.IncrementAsync(1, 50); // 100, not 120
        // end-snippet

        // begin-snippet: rules-best
        await champions.BestScore.RaiseAsync(1, 900);
        uint best = await champions.BestScore.RaiseAsync(1, 400); // still 900
        // end-snippet

        // begin-snippet: rules-flags
        await champions.Perks.AddAsync(1, Perks.Vip | Perks.Veteran);
        Perks perks = await champions.Perks.RemoveAsync(1, Perks.Vip); // Veteran
        // end-snippet

        Assert.Equal([1000u, 900u, 70u, 100u, 900u], [start, gold, hurt, healed, best]);
        Assert.Equal(Perks.Veteran, perks);
    }

    [Fact]
    public async Task RulesOnCounts()
    {
        // 20:00 in Shanghai.
        var now = new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
        var champions = new ChampionRepository(new InMemoryBitfieldStore(new FakeTimeProvider(now)));

        // begin-snippet: rules-refill
        SpendResult first = await champions.Stamina.TrySpendAsync(1, 25); // Spent, and 5 are Left
        SpendResult second = await champions.Stamina.TrySpendAsync(1, 7); // RetryAfter is 10 minutes

        RefillingCount stamina = await champions.Stamina.GetAsync(1);
        long inAnHour = stamina.At(now.AddHours(1)); // 17
        // end-snippet

        // begin-snippet: rules-reset
        long done = await champions.Quests.IncrementAsync(1, 3); // 3
        long? fourth = await champions.Quests.TryIncrementAsync(1, 1); // null: Max is 3

        ResettingCount quests = await champions.Quests.GetAsync(1);
        DateTimeOffset reset = quests.NextAt(now); // the next 04:00 in Shanghai
        long afterReset = quests.At(reset); // 0
        // end-snippet

        Assert.Equal(new(Spent: true, Left: 5, TimeSpan.Zero), first);
        Assert.Equal(new(Spent: false, Left: 5, TimeSpan.FromMinutes(10)), second);
        Assert.Equal([17, 3, null, 0], new[] { inAnHour, done, fourth, afterReset });
        Assert.Equal(new(2026, 3, 2, 4, 0, 0, TimeSpan.FromHours(8)), reset);
    }

    [Fact]
    public async Task RulesChosenAtRunTime()
    {
        var now = new DateTimeOffset(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
        var champions = new ChampionRepository(new InMemoryBitfieldStore(new FakeTimeProvider(now)));

        // begin-snippet: rules-rate
        var vip = new RefillRate(max: 50, every: TimeSpan.FromMinutes(3));
        await champions.Stamina.With(vip).TrySpendAsync(1, 5);
        await champions.UpdateAsync(1, new ChampionUpdate().SpendStamina(5, vip));

        Champion champion = await champions.GetAsync(1);
        long left = champion.Stamina.With(vip).At(now); // 40
        // end-snippet

        // begin-snippet: rules-schedule
        var local = new ResetSchedule(
            ResetPeriod.Week,
            timeZone: "Asia/Tokyo",
            atHour: 4,
            firstDay: DayOfWeek.Thursday
        );
        await champions.Quests.With(local).IncrementAsync(1, 1);
        await champions.UpdateAsync(1, new ChampionUpdate().IncrementQuests(1, local));
        // end-snippet

        // begin-snippet: rules-with-count
        await champions.ModifyAsync(2, c => c with { Quests = c.Quests.WithCount(c.Quests.At(now) + 1, now) });
        // end-snippet

        // begin-snippet: rules-keep-units
        await champions.ModifyAsync(2, c =>
        {
            long units = Math.Min(c.Stamina.At(now), vip.Max);
            return c with { Stamina = c.Stamina.With(vip).WithCount(units, now) };
        });
        // end-snippet

        Assert.Equal(40, left);
        Assert.Equal(2, (await champions.Quests.With(local).GetAsync(1)).At(now));
        Assert.Equal(1, (await champions.Quests.GetAsync(2)).At(now));
        Assert.Equal(30, (await champions.Stamina.With(vip).GetAsync(2)).At(now));
    }

    /// <summary>The table in docs/rules.md, "Cost".</summary>
    [Fact]
    public async Task Costs()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var recruits = new RecruitRepository(store);
        var champions = new ChampionRepository(store);

        await AssertPlainAsync(() => recruits.Health.IncrementAsync(1, 50));
        await AssertPlainAsync(() => recruits.Health.RaiseAsync(1, 60));
        await AssertPlainAsync(() => recruits.Perks.AddAsync(1, Perks.Vip));
        await AssertPlainAsync(() => recruits.Stamina.TrySpendAsync(1, 20));
        await AssertPlainAsync(() => recruits.Stamina.TrySpendAsync(1, 20));
        await AssertPlainAsync(() => recruits.Stamina.RestoreAsync(1, 5));
        await AssertScriptAsync(() => recruits.Health.TryIncrementAsync(1, 1));
        await AssertScriptAsync(() => recruits.Quests.IncrementAsync(1, 1));
        await AssertScriptAsync(() => recruits.UpdateAsync(1, new RecruitUpdate().SpendStamina(1)));
        await AssertScriptAsync(() => champions.Stamina.TrySpendAsync(1, 5));
        await AssertScriptAsync(() => champions.BestScore.RaiseAsync(1, 900));
        await AssertScriptAsync(() => new Recipes.LimitRepository(store).Calls.TrySpendAsync(1, 1));

        async Task AssertPlainAsync(Func<Task> call) =>
            Assert.Equal(new("bitfield", 1), Assert.Single(await server.CountCommandsAsync(call)));

        async Task AssertScriptAsync(Func<Task> call) =>
            Assert.Contains((await server.CountCommandsAsync(call)).Keys, command => command is "eval" or "evalsha");
    }

    [Fact]
    public async Task Ids()
    {
        var store = _store;
        var scores = new ScoreRepository(store);
        var players = new PlayerStatsRepository(store);

        // begin-snippet: ids-basic
        await players.Kills.SetAsync(7, 12); // the key player:7:stats
        uint same = await players.Kills.GetAsync("7"); // 12: the same record
        await players.Kills.SetAsync("ann:1", 3); // the key player:ann%3A1:stats
        // end-snippet

        Assert.Equal(12u, same);
        Assert.NotNull(await store.ReadAsync("player:7:stats"));
        Assert.NotNull(await store.ReadAsync("player:ann%3A1:stats"));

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
            .AddRanking("points", every: TimeSpan.FromMinutes(1), (ScoreRepository scores, CancellationToken token) =>
                scores.Points.RankAllAsync(cancellationToken: token)
            );
        // end-snippet

        await using var provider = services.BuildServiceProvider();
        Assert.IsType<RedisBitfieldStore>(provider.GetRequiredKeyedService<ScoreRepository>("eu").Store);
        Assert.Null(provider.GetRequiredKeyedService<LiveRanking<uint>>("points").Age);
    }
}
