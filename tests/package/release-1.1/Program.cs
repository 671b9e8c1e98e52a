// Written against release 1.1.0. Never edit this folder: if it fails, the library has broken a user.
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using BitfieldMapper;
using Game;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var database = redis.GetDatabase();
var hour = TimeSpan.FromHours(1);
var clock = new Clock();
var start = clock.Now;
BitfieldStore store = null!;

foreach (var coalesce in new[] { false, true })
{
    var options = new BitfieldStoreOptions { Coalesce = coalesce, TimeProvider = clock };
    var root = new RedisBitfieldStore(database, options);

    // A store sends a call that it has seen before as another script, and then by its hash.
    for (var round = 0; round < 3; round++)
    {
        Func<Task>[] parts =
        [
            RulesAsync,
            RefillsAsync,
            ResetsAsync,
            ExpiryAsync,
            RateLimiterAsync,
            TransactionsAsync,
            OnceAsync,
            ModifyAsync,
            IdMapAsync,
            CollectionsAsync,
            DenseBatchAsync,
            IdsAndPartsAsync,
            QueriesAsync,
            CsvAsync,
            ManyCallersAsync,
            NamesAsync,
            HostingAsync,
        ];
        foreach (var (number, part) in parts.Index())
        {
            clock.Now = start;
            store = root.WithKeyPrefix($"{coalesce}:{round}:{number}:");
            await part();
        }
    }
}

await WithoutServerAsync();
Console.WriteLine(
    $"The program written against 1.1 ran on {typeof(RecordId).Assembly.GetName().Version}."
);

async Task RulesAsync()
{
    var heroes = new HeroRepository(store);
    await heroes.EnsureLayoutAsync();
    Check(await heroes.GetAsync(1) is { Gold: 1000, Health: 80, BestLap: null });
    Check(!(await heroes.UpdateAsync(1, new HeroUpdate().RequireExists().SetKarma(1))).Applied);
    Check(await heroes.Gold.TryIncrementAsync(1, -1001) is null && !await heroes.ExistsAsync(1));
    Check(await heroes.Gold.IncrementAsync(1, 50) == 1050 && await heroes.Health.GetAsync(1) == 80);
    Check(await heroes.Health.IncrementAsync(1, 50) == 100);
    Check(await heroes.Karma.IncrementAsync(1, -5) == -5);
    var overflow = await ThrowsAsync<BitfieldOverflowException>(() =>
        heroes.Karma.IncrementAsync(1, -1)
    );
    Check(overflow.Field == "Karma");

    Check(await heroes.BestScore.RaiseAsync(id: 1, value: 900) == 900);
    Check(await heroes.BestScore.RaiseAsync(1, 400) == 900);
    Check(await heroes.BestLap.LowerAsync(1, hour) == hour);
    Check(await heroes.BestLap.LowerAsync(1, 2 * hour) == hour);
    Check(await heroes.Skills.RaiseAsync(1, index: 1, value: 9) == 9);
    await heroes.Perks.AddAsync(1, flags: Perks.Vip | Perks.Banned);
    await heroes.Perks.RemoveAsync(1, Perks.Banned);
    Check(await heroes.Perks.GetAsync(1) == Perks.Vip);

    var now = clock.Now.UtcDateTime;
    var match = new HeroUpdate()
        .RequireExists()
        .RequirePerksHas(Perks.Vip)
        .RequirePerksLacks(Perks.Banned)
        .RequireBannedUntilAtMost(now)
        .RaiseBestScore(950)
        .LowerBestLap(hour / 2)
        .AddPerks(Perks.Veteran)
        .RemovePerks(Perks.Vip)
        .RaiseBannedUntil(now.AddDays(7));
    Check((await heroes.UpdateAsync(1, match)).Applied);
    var hero = await heroes.GetAsync(1);
    Check(hero is { Gold: 1050, Karma: -5, BestScore: 950, Perks: Perks.Veteran, Skills: [0, 9] });
    Check(hero.BestLap == hour / 2 && hero.BannedUntil == now.AddDays(7));
    Check((await heroes.UpdateAsync(1, match)).RefusedBy == "Perks");
}

async Task RefillsAsync()
{
    var heroes = new HeroRepository(store);
    var unit = TimeSpan.FromMinutes(5);
    Check(await heroes.Stamina.TrySpendAsync(1, amount: 25) is { Spent: true, Left: 5 });
    Check(await heroes.Stamina.TrySpendAsync(1, 7) == new SpendResult(false, 5, 2 * unit));
    clock.Now += 2 * unit;
    var raid = new HeroUpdate().RequireStaminaAtLeast(7).SpendStamina(7).IncrementGold(80);
    var after = (await heroes.UpdateAsync(1, raid)).After;
    Check(after.Gold == 1080 && after.Stamina.At(clock.Now) == 0);
    Check(after.Stamina.NextAt(clock.Now) == clock.Now + unit);
    Check(after.Stamina.FullAt == clock.Now + (30 * unit));
    Check((await heroes.UpdateAsync(1, raid)).RefusedBy == "Stamina");
    Check(raid.ApplyTo(after, now: clock.Now + hour).After.Gold == 1160);
    Check(await heroes.Stamina.RestoreAsync(1, amount: 10) == 10);
    var rested = await heroes.UpdateAsync(1, new HeroUpdate().RestoreStamina(30));
    Check(rested.After.Stamina.At(clock.Now) == 30);
}

async Task ResetsAsync()
{
    var heroes = new HeroRepository(store);
    var quest = new HeroUpdate().IncrementQuests(1).IncrementGold(50);
    Check(await heroes.Quests.IncrementAsync(1, by: 2) == 2);
    Check((await heroes.UpdateAsync(1, quest)).After is { Gold: 1050, Quests.Count: 3 });
    Check(await heroes.Quests.TryIncrementAsync(1, 1) is null);
    var fourth = await heroes.UpdateAsync(1, quest);
    Check(fourth is { RefusedBy: "Quests", After.Gold: 1050 });

    // 04:00 in Tokyo is 19:00 UTC all year.
    Check(fourth.After.Quests.NextAt(clock.Now) == clock.Now.AddHours(7));
    clock.Now += 7 * hour;
    Check((await heroes.UpdateAsync(1, quest)).After.Quests.At(clock.Now) == 1);
}

async Task ExpiryAsync()
{
    var bouts = new BoutRepository(store);
    await bouts.Round.IncrementAsync(1, 1);
    Check(IsAbout(await bouts.TimeToLiveAsync(1), 24 * hour));
    await bouts.UpdateAsync(1, new BoutUpdate().IncrementRound(1).ExpireAfter(timeToLive: hour));
    Check(await bouts.Round.IncrementAsync(1, 1) == 3);
    Check(IsAbout(await bouts.TimeToLiveAsync(1), hour));
    Check(await bouts.TryCreateAsync(2, new Bout(7), timeToLive: 2 * hour));
    Check(!await bouts.TryCreateAsync(2, new Bout(8), hour));
    Check(await bouts.Round.GetAsync(2) == 7 && IsAbout(await bouts.TimeToLiveAsync(2), 2 * hour));
}

async Task RateLimiterAsync()
{
    var limits = new LimitRepository(store);
    for (var call = 1; call <= 10; call++)
    {
        var (spent, left, _) = await limits.Calls.TrySpendAsync("api-key-7", 1);
        Check(spent && left == 10 - call);
    }

    var refused = await limits.Calls.TrySpendAsync("api-key-7", 1);
    Check(!refused.Spent && refused.RetryAfter == TimeSpan.FromSeconds(0.5));
    await limits.ExpireAsync("api-key-7", hour / 2);
    clock.Now += refused.RetryAfter;
    Check((await limits.Calls.TrySpendAsync("api-key-7", 1)).Spent);
    Check(IsAbout(await limits.TimeToLiveAsync("api-key-7"), hour));
}

BitfieldTransaction Trade(int price) =>
    store
        .CreateTransaction()
        .Update(new ScoreRepository(store), 2, new ScoreUpdate().IncrementGames(1))
        .Update(new HeroRepository(store), 1, new HeroUpdate().IncrementGold(-price))
        .Update(new HeroRepository(store), id: 2, update: new HeroUpdate().IncrementGold(price));

async Task<(uint Buyer, uint Seller, uint Trades)> BooksAsync() =>
    (
        await new HeroRepository(store).Gold.GetAsync(1),
        await new HeroRepository(store).Gold.GetAsync(2),
        await new ScoreRepository(store).Games.GetAsync(2)
    );

async Task TransactionsAsync()
{
    BitfieldTransactionResult trade = await Trade(600).ExecuteAsync();
    Check(trade is { Applied: true, RefusedAt: null } && trade.Get<Score>(0).After.Games == 1);
    Check(trade.Get<Hero>(position: 1) is { Before.Gold: 1000, After.Gold: 400 });
    Check(await Trade(600).ExecuteAsync() is { Applied: false, RefusedAt: 1, RefusedBy: "Gold" });
    Check(await BooksAsync() == (400, 1600, 1));
}

async Task OnceAsync()
{
    var heroes = new HeroRepository(store);
    var purchase = new HeroUpdate().IncrementGold(-100).SpendStamina(1);
    for (var attempt = 0; attempt < 3; attempt++)
    {
        var trade = await Trade(30).ExecuteOnceAsync(token: "trade-1", keepFor: hour);
        Check(trade.Applied && trade.Get<Hero>(2).After.Gold == 1030);
        Check((await heroes.UpdateOnceAsync(1, purchase, "order-1", hour)).After.Gold == 870);
        clock.Now += TimeSpan.FromSeconds(1);
    }

    await ThrowsAsync<BitfieldTokenException>(() => Trade(31).ExecuteOnceAsync("trade-1", hour));
    await ThrowsAsync<BitfieldTokenException>(() =>
        heroes.UpdateOnceAsync(1, new HeroUpdate().IncrementGold(-1), "order-1", hour)
    );
    Check(await BooksAsync() == (870, 1030, 1));
}

async Task ModifyAsync()
{
    var heroes = new HeroRepository(store);
    var taxes = Enumerable
        .Range(0, 3)
        .Select(_ => heroes.ModifyAsync(1, modify: hero => hero with { Gold = hero.Gold / 2 }));
    var results = await Task.WhenAll(taxes);
    Check(results.Select(result => result.After.Gold).Order().SequenceEqual([125u, 250u, 500u]));
    Check(await heroes.GetAsync(1) is { Gold: 125, Health: 80 });
}

async Task IdMapAsync()
{
    const long steamId = 76561197960287930;
    var guid = Guid.Parse("0f8fad5b-d9cb-469f-a165-70867728950e");
    var numbers = new IdMap(store, name: "players", expectedCount: 1000);
    var other = new IdMap(store, "players", 1000, cacheSize: 0);
    Check(await numbers.GetOrAddAsync(steamId) == 0 && await numbers.GetOrAddAsync(guid) == 1);
    Check(await numbers.GetOrAddManyAsync(new[] { "ann", "bo", "ann" }) is [2, 3, 2]);
    Check(await numbers.GetOrAddManyAsync(new[] { 5, steamId, 6 }) is [4, 0, 5]);
    Check(await other.FindAsync(guid) == 1 && await other.IdOfAsync(number: 0) == steamId);
    Check(await numbers.RemoveAsync("ann") && await other.FindAsync("ann") is null);
    Check(await other.IdsOfAsync([2, 3]) is [null, { } bo] && bo == "bo");
}

async Task CollectionsAsync()
{
    var today = DateOnly.FromDateTime(clock.Now.UtcDateTime);
    var active = new ActivityLog(store.WithKeyPrefix("log:"), "active", keepFor: 72 * hour);
    Check(await active.RecordManyAsync([1, 2, 3_999_999_999], today.AddDays(-1)) == 3);
    Check(await active.RecordAsync(2, today) && !await active.RecordAsync(2, today));
    await active.RecordAsync(9, today.AddDays(-10));
    Check(await active.Between(today.AddDays(-10), today).CountAsync() == 3);
    Check(await active.RetentionAsync(today.AddDays(-1), periods: 1) is [3, 1]);
    await CheckAllExpireAsync("log:");

    var signIns = new DayCalendar(store, "sign:{id}:{yyyyMM}", keepFor: hour);
    Check(await signIns.MarkAsync(42, today) && await signIns.StreakAsync(42, today) == 1);
    await CheckAllExpireAsync("sign:42:");

    await database.StringSetBitAsync($"{store.KeyPrefix}plain", 200_000, true);
    var set = new IdSet(store, "set");
    Check(await set.AddFromBitmapAsync("plain") == 1 && await set.AddManyAsync([7, 8]) == 2);
    Check(await set.RemoveManyAsync([8, 9]) == 1);
    Check(await set.ScanAsync().ToArrayAsync() is [7, 200_000]);
}

async Task CheckAllExpireAsync(string prefix)
{
    var keys = await redis
        .GetServers()[0]
        .KeysAsync(pattern: $"{store.KeyPrefix}{prefix}*")
        .ToListAsync();
    Check(keys.Count > 0);
    foreach (var key in keys)
    {
        Check(await database.KeyTimeToLiveAsync(key) is not null);
    }
}

async Task DenseBatchAsync()
{
    var scores = new ScoreRepository(store);
    var ids = Enumerable.Range(0, 2000);
    for (var run = 0; run < 3; run++)
    {
        var batch = scores.CreateBatch();
        foreach (var id in ids)
        {
            batch.Increment(scores.Points, id, id);
        }

        batch.Update(0, new ScoreUpdate().IncrementPoints(-1).IncrementGames(1));
        Check((await batch.ExecuteAsync()).Refused is [2000]);
    }

    var stored = await scores.GetManyAsync(ids);
    Check(stored.SequenceEqual(ids.Select(id => new Score(3 * (uint)id, 0))));
    Check(await scores.DeleteManyAsync([1, 2, 5000]) == 2 && await scores.CountAsync() == 1997);
}

async Task IdsAndPartsAsync()
{
    var third = new SeasonRepository(store, season: 3);
    PlayerId[] players = [new(7), new(8)];
    await store.EnsureLayoutAsync(SeasonCodec.Layout);
    await third.SetManyAsync(players.Select(id => (id, new Season(Wins: 4))));
    Check(await third.Wins.IncrementAsync(new PlayerId(7), 1) == 5);
    Check(await third.GetManyAsync(players) is [{ Wins: 5 }, { Wins: 4 }]);
    Check(await new SeasonRepository(store, season: 4).FindAsync(new PlayerId(7)) is null);
    Check(SeasonCodec.Layout.KeyFor(7, 3) == "league:3:player:7");
    Check(await database.KeyExistsAsync($"{store.KeyPrefix}league:3:player:7"));
    Check(await store.ListPartsAsync(SeasonCodec.Layout) is [[var season]] && season == 3);
    Check(await third.DeleteManyAsync(players) == 2);
    await ThrowsAsync<ArgumentException>(() => new ScoreRepository(store).GetAsync(10_000));
}

async Task QueriesAsync()
{
    var scores = new ScoreRepository(store);
    await scores.SetManyAsync([
        (1, new Score(10, 1)),
        (2, new Score(30, 60)),
        (5000, new Score(30, 0)),
        (9999, new Score(70, 90)),
    ]);
    Check(await scores.CountAsync(where: score => score.Games >= 50) == 2);
    Check(await scores.Points.SumAsync() == 140);
    var top = await scores.Points.TopAsync(count: 2, where: score => score.Games > 0);
    Check(top.SequenceEqual([(9999, 70u), (2, 30u)]));
    Check(await scores.Points.BottomAsync(1) is [{ Value: 10 } last] && last.Id == 1);

    FieldRanking<uint> ranking = await scores.Points.RankAllAsync();
    Check(ranking.Count == 4 && ranking.TakenAt == clock.Now && ranking.RankOf(3) is null);
    Check(ranking.RankOf(5000) == 2 && ranking.RankFor(value: 20) == 4);
    Check(ranking.Page(skip: 1, take: 2).SequenceEqual([(2L, 2, 30u), (2L, 5000, 30u)]));
    Check(ranking.Around(1, eachSide: 1) is [{ Rank: 2 }, { Rank: 4, Value: 10 }]);
    Check((await scores.Points.RankAllAsync(ascending: true)).RankOf(1) == 1);

    var heroes = new HeroRepository(store);
    await heroes.Stamina.TrySpendAsync("ann", 5);
    await heroes.Stamina.TrySpendAsync("bo", 2);
    Check((await heroes.Stamina.RankAllAsync()).RankOf("ann") == 2);
    Check(await heroes.Gold.SumAsync() == 2000);
}

async Task CsvAsync()
{
    var id = Guid.Parse("af8fad5b-d9cb-469f-a165-70867728950e");
    var clans = new ClanRepository(store);
    await clans.SetAsync(id, new Guild(Members: 12, Open: true));
    using var file = new MemoryStream();
    Check(await clans.ExportCsvAsync(destination: file) == 1);
    var text = Encoding.UTF8.GetString(file.ToArray());
    Check(text == $"\uFEFFid,Members,Open,expiresAt\r\n{id},12,true,\r\n");

    using var edited = new MemoryStream(Encoding.UTF8.GetBytes($"open;ID;Members\nfalse;{id};13"));
    Check(await clans.ImportCsvAsync(source: edited) == 1);
    Check(await clans.GetAsync(id) == new Guild(13, false));
    using var broken = new MemoryStream("id,Members,Open\n7.65612E+16,1,true"u8.ToArray());
    Check(
        (await ThrowsAsync<BitfieldImportException>(() => clans.ImportCsvAsync(broken))).Line == 2
    );
}

// With Coalesce, calls on different keys share a script.
async Task ManyCallersAsync()
{
    var heroes = new HeroRepository(store);
    var purchase = new HeroUpdate().IncrementGold(-300).IncrementKarma(1);
    var results = await Task.WhenAll(
        Enumerable.Range(0, 200).Select(call => heroes.UpdateAsync(call % 40, purchase))
    );
    Check(results.Count(result => result.Applied) == 120);
    var all = await Task.WhenAll(Enumerable.Range(0, 40).Select(id => heroes.GetAsync(id)));
    Check(all.All(hero => hero is { Gold: 100, Karma: 3 }));
}

async Task NamesAsync()
{
    var clashes = new ClashRepository(store);
    await clashes.SetAsync(1, new Clash(Exists: false, Perks.Vip, PerksHas: Perks.Banned));
    var own = new ClashUpdate().RequireExists(false).RequirePerksHas(Perks.Banned).SetExists(true);
    Check((await clashes.UpdateAsync(1, own)).After.Exists);

    var heroes = new HeroRepository(store);
    NumberField<Hero, uint> gold = heroes.Gold;
    FlagsField<Hero, Perks> perks = heroes.Perks;
    RefillingField<Hero> stamina = heroes.Stamina;
    ResettingField<Hero> quests = heroes.Quests;
    OrderedField<Hero, TimeSpan?> lap = heroes.BestLap;
    Check(gold.Layout.Rules.Initial == 1000 && perks.Layout.Name == "Perks");
    Check(stamina.Layout.Rules is { Max: 30, RefillMilliseconds: 300_000 });
    Check(quests.Layout.Rules is { ResetPeriod: ResetPeriod.Day, AtHour: 4 });
    Check(lap.Layout is { Kind: FieldKind.Duration, Rules.IsNullable: true });
    Check(LimitCodec.Layout.Rules is { ExpiresAfterSeconds: 3600, SlidingExpiry: true });
    Check(ClanCodec.Encode(new Guild(258, true)) is [1, 2, 128]);
    Check(new ClanUpdate().LowerMembers(3).ApplyTo(new Guild(9, true)).After.Members == 3);
}

async Task HostingAsync()
{
    var builder = Host.CreateEmptyApplicationBuilder(new());
    builder.Services.AddSingleton<TimeProvider>(clock);
    builder.Services.AddKeyedSingleton<IConnectionMultiplexer>("eu", redis);
    builder
        .Services.AddKeyedBitfieldMapper(key: "eu", options => options.KeyPrefix = store.KeyPrefix)
        .AddRepository<ScoreRepository>()
        .AddLayout(SeasonCodec.Layout)
        .AddRanking(
            name: "points",
            every: hour,
            rank: (ScoreRepository scores, CancellationToken token) =>
                scores.Points.RankAllAsync(cancellationToken: token)
        );
    using var host = builder.Build();
    var services = host.Services;
    await new ScoreRepository(store).Points.SetAsync(7, 10);
    await services.GetRequiredKeyedService<ScoreRepository>("eu").Points.SetAsync(8, 20);
    await host.StartAsync();

    var live = services.GetRequiredKeyedService<LiveRanking<uint>>("points");
    var ranking = await live.GetAsync();
    Check(ranking.RankOf(7) == 2 && ranking.TakenAt == clock.Now);
    Check(live is { Age: not null, LastError: null });
    var health = await services.GetRequiredService<HealthCheckService>().CheckHealthAsync();
    Check(health.Entries["bitfieldmapper:eu"].Status == HealthStatus.Healthy);
    await host.StopAsync();
}

async Task WithoutServerAsync()
{
    var memory = new InMemoryBitfieldStore();
    var heroes = new HeroRepository(memory);
    Task BuyAsync() => heroes.UpdateOnceAsync(1, new HeroUpdate().IncrementGold(-100), "a", hour);
    memory.FailNextWrite(InMemoryFault.TimeoutAfterWrite);
    await ThrowsAsync<BitfieldConnectionException>(BuyAsync);
    await BuyAsync();
    Check(await heroes.Gold.GetAsync(1) == 900);

    var bits = new BitString([0b1111_0000]);
    Check(bits.Execute(BitfieldCommand.Parse("INCRBY u4 4 3")) is [3]);
    Check(bits.Count(BitRange.Bits(2, 6)) == 3 && bits.Position(false) == 4);
    Check(BitString.Combine(BitOperator.Not, bits).ToArray() is [0b0000_1100]);
    Check(JsonSerializer.Serialize<RecordId>(7) == "\"7\"");
}

static bool IsAbout(TimeSpan? left, TimeSpan given) =>
    left <= given && left > given - TimeSpan.FromMinutes(10);

static async Task<TException> ThrowsAsync<TException>(Func<Task> call)
    where TException : Exception
{
    try
    {
        await call();
    }
    catch (TException error)
    {
        return error;
    }

    throw new InvalidOperationException($"No {typeof(TException).Name} was thrown.");
}

static void Check(bool holds, [CallerArgumentExpression(nameof(holds))] string claim = "")
{
    if (!holds)
    {
        throw new InvalidOperationException($"Not true: {claim}");
    }
}
