using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Recipes;

/// <summary>The C# in docs/recipes.md. The assertions hold the values that its comments give.</summary>
public class RecipesTests
{
    // 21:00 in Tokyo.
    private readonly FakeTimeProvider _clock = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

    [Theory, EveryStore]
    public async Task Shop(StoreKind kind)
    {
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-shop
        var purchase = new HeroUpdate().IncrementGold(-100).IncrementPotions(1);
        var keepFor = TimeSpan.FromDays(1);
        var result = await heroes.UpdateOnceAsync(1, purchase, "order-8841", keepFor);
        var retry = await heroes.UpdateOnceAsync(1, purchase, "order-8841", keepFor); // pays nothing
        // end-snippet

        Assert.True(result.Applied);
        Assert.Equal(result, retry);
        Assert.Equal((900u, 1), await heroes.GetAsync(1, heroes.Gold, heroes.Potions));
    }

    [Theory, EveryStore]
    public async Task StartingGold(StoreKind kind)
    {
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-starting-gold
        uint start = await heroes.Gold.GetAsync(1); // 1000, though there is no key yet
        uint gold = await heroes.Gold.IncrementAsync(1, 50); // 1050
        // end-snippet

        Assert.Equal([1000u, 1050u], [start, gold]);
    }

    [Theory, EveryStore]
    public async Task CappedHeal(StoreKind kind)
    {
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-heal
        byte hurt = await heroes.Health.IncrementAsync(1, -30); // 70
        byte healed = await heroes.Health.IncrementAsync(1, 50); // 100
        // end-snippet

        Assert.Equal([70, 100], [hurt, healed]);
    }

    [Theory, EveryStore]
    public async Task BestScore(StoreKind kind)
    {
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-best-score
        await heroes.BestScore.RaiseAsync(1, 900);
        var match = await heroes.UpdateAsync(1, new HeroUpdate().RaiseBestScore(400).IncrementGold(10));
        bool isRecord = match.After.BestScore > match.Before.BestScore; // false, and the gold is paid
        // end-snippet

        Assert.False(isRecord);
        Assert.Equal((900u, 1010u), await heroes.GetAsync(1, heroes.BestScore, heroes.Gold));
    }

    [Theory, EveryStore]
    public async Task Stamina(StoreKind kind)
    {
        var clock = _clock;
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-stamina
        var raid = await heroes.UpdateAsync(1, new HeroUpdate().SpendStamina(25).IncrementGold(80));
        var now = clock.GetUtcNow();
        long left = raid.After.Stamina.At(now); // 5
        DateTimeOffset? next = raid.After.Stamina.NextAt(now); // in five minutes
        // end-snippet

        Assert.Equal(5, left);
        Assert.Equal(now.AddMinutes(5), next);
    }

    [Theory, EveryStore]
    public async Task DailyLimit(StoreKind kind)
    {
        var clock = _clock;
        var heroes = new HeroRepository(await OpenAsync(kind));
        await heroes.Quests.IncrementAsync(1, 3);

        // begin-snippet: recipe-daily
        var quest = new HeroUpdate().IncrementQuests(1).IncrementGold(50);

        // The player has finished three quests today.
        var fourth = await heroes.UpdateAsync(1, quest); // RefusedBy is "Quests"
        DateTimeOffset reset = fourth.After.Quests.NextAt(clock.GetUtcNow()); // 04:00 in Tokyo
        // end-snippet

        Assert.Equal("Quests", fourth.RefusedBy);
        Assert.Equal(new(2026, 3, 2, 4, 0, 0, TimeSpan.FromHours(9)), reset);
        clock.SetUtcNow(reset);
        Assert.Equal(1050u, (await heroes.UpdateAsync(1, quest)).After.Gold);
    }

    [Theory, EveryStore]
    public async Task RateLimiter(StoreKind kind)
    {
        var limits = new LimitRepository(await OpenAsync(kind));
        await limits.Calls.TrySpendAsync("api-key-7", 10);

        // begin-snippet: recipe-limiter
        SpendResult call = await limits.Calls.TrySpendAsync("api-key-7", 1);
        // After a burst of ten, Spent is false and RetryAfter is half a second.
        // end-snippet

        Assert.Equal(new(Spent: false, Left: 0, TimeSpan.FromSeconds(0.5)), call);
    }

    [Theory, EveryStore]
    public async Task BanUntil(StoreKind kind)
    {
        var clock = _clock;
        var heroes = new HeroRepository(await OpenAsync(kind));

        // begin-snippet: recipe-ban
        var now = clock.GetUtcNow();
        await heroes.BannedUntil.SetAsync(1, now.AddDays(7)); // null lifts the ban

        var loot = new HeroUpdate().RequireBannedUntilAtMost(now).IncrementGold(10);
        var banned = await heroes.UpdateAsync(1, loot); // RefusedBy is "BannedUntil"
        var neverBanned = await heroes.UpdateAsync(2, loot); // Applied
        // end-snippet

        Assert.Equal("BannedUntil", banned.RefusedBy);
        Assert.True(neverBanned.Applied);
        await heroes.BannedUntil.SetAsync(1, null);
        Assert.True((await heroes.UpdateAsync(1, loot)).Applied);
    }

    [Theory, EveryStore]
    public async Task SparseIds(StoreKind kind)
    {
        var store = await OpenAsync(kind);
        var ratings = new RatingRepository(store);

        // begin-snippet: recipe-sparse
        var numbers = new IdMap(store, "steam", expectedCount: 1_000_000); // make one, and share it
        long number = await numbers.GetOrAddAsync(76561197960287930); // 0, then 1 for the next id
        await ratings.Points.IncrementAsync(number, 25);
        RecordId steamId = await numbers.IdOfAsync(number); // and back
        // end-snippet

        Assert.Equal(0, number);
        Assert.Equal(1, await numbers.GetOrAddAsync(76561197960287931));
        Assert.Equal(76561197960287930, (long)steamId);
        Assert.Equal(25u, await ratings.Points.GetAsync(0));
    }

    [Theory, EveryStore]
    public async Task Seasons(StoreKind kind)
    {
        var store = await OpenAsync(kind);

        // begin-snippet: recipe-season
        var season3 = new SeasonStatsRepository(store, season: 3);
        var season4 = new SeasonStatsRepository(store, season: 4);
        await season3.Wins.IncrementAsync(7, 1); // the key season:3:player:7
        uint wins = await season4.Wins.GetAsync(7); // 0
        // end-snippet

        Assert.Equal(0u, wins);
        Assert.Equal([0, 0, 0, 1], await store.ReadAsync("season:3:player:7"));
    }

    [Theory, EveryStore]
    public async Task Leaderboard(StoreKind kind)
    {
        var ratings = new RatingRepository(await OpenAsync(kind));
        await ratings.SetManyAsync(Enumerable.Range(1, 20).Select(id => (id, new Rating((uint)id))));

        // begin-snippet: recipe-leaderboard
        FieldRanking<uint> ranking = await ratings.Points.RankAllAsync(); // reads every record
        var topTen = ranking.Page(skip: 0, take: 10).ToRows(); // Rank, Id and Value, from memory
        long? rank = ranking.RankOf(7);
        var rivals = ranking.Around(7, eachSide: 2).ToRows();
        // end-snippet

        Assert.Equal(Enumerable.Range(11, 10).Reverse(), topTen.Select(entry => (int)entry.Value));
        Assert.Equal(14, rank);
        Assert.Equal(["9", "8", "7", "6", "5"], rivals.Select(entry => entry.Id));
    }

    [Fact]
    public async Task Timeouts()
    {
        // begin-snippet: recipe-timeout
        var store = new InMemoryBitfieldStore();
        var heroes = new HeroRepository(store);
        var purchase = new HeroUpdate().IncrementGold(-100).IncrementPotions(1);
        Task BuyAsync() => heroes.UpdateOnceAsync(1, purchase, "order-1", TimeSpan.FromDays(1));

        store.FailNextWrite(InMemoryFault.TimeoutAfterWrite);
        await Assert.ThrowsAsync<BitfieldConnectionException>(BuyAsync); // applied, but no reply
        await BuyAsync();
        Assert.Equal(900u, await heroes.Gold.GetAsync(1)); // paid once
        // end-snippet
    }

    private async Task<BitfieldStore> OpenAsync(StoreKind kind) =>
        (await TestStore.OpenAsync(kind, time: _clock)).Store;
}
