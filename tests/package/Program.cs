using System.Runtime.CompilerServices;
using System.Text.Json;
using BitfieldMapper;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
BitfieldStore store = new RedisBitfieldStore(redis.GetDatabase());
var players = new PlayerStatsRepository(store);

await players.SetAsync(1, new PlayerStats(Gold: 1000, Kills: 0));
uint gold = await players.Gold.IncrementAsync(1, 50);
uint? paid = await players.Gold.TryIncrementAsync(1, -9999);
byte was = await players.Level.SetAsync(1, 5);
uint now = await players.Gold.GetAsync(1);
var (g, k) = await players.GetAsync(1, players.Gold, players.Kills);
PlayerStats all = await players.GetAsync(1);
PlayerStats? found = await players.FindAsync(2);
bool created = await players.TryCreateAsync(2, all);
Check((gold, paid, was, now, g, k) == (1050, null, 0, 1050, 1050, 0) && found is null && created);
Check(
    await players.ExistsAsync(2) && await players.ExpireAsync(2, TimeSpan.FromHours(1)) && await players.DeleteAsync(2)
);

var claim = new PlayerStatsUpdate()
    .RequireRewardClaimed(false)
    .RequireLevelBetween(5, 100)
    .IncrementGold(-999)
    .IncrementKills(1)
    .SetRewardClaimed(true);
UpdateResult<PlayerStats> result = await players.UpdateAsync(1, claim);
Check(!await players.TryUpdateAsync(1, claim));
Check(
    result is { Applied: true, RefusedBy: null }
        && result.Before == all
        && result.After == new PlayerStats(51, 1, 5, true)
);

UpdateResult<PlayerStats> preview = claim.ApplyTo(all);
byte[] bytes = PlayerStatsCodec.Encode(all);
PlayerStats back = PlayerStatsCodec.Decode(bytes);
BitfieldCommand wire = new PlayerStatsUpdate().IncrementKills(1).ToCommand();
Check(preview == result && back == all && wire.ToString() == "INCRBY u32 #1 1");

var pets = new PetRepository(store);
await pets.SetAsync(1, new Pet { Age = 3, Label = "Rex" });
Check(await pets.GetAsync(1) is { Age: 3, Label: "none" });

var heroes = new HeroRepository(store, season: 3);
await heroes.EnsureLayoutAsync();
Check(await heroes.Health.GetAsync(1) == 80 && await heroes.Health.IncrementAsync(1, 50) == 100);
Check(await heroes.Stamina.TrySpendAsync(1, 5) is { Spent: true, Left: 25 });
Check(await heroes.Quests.IncrementAsync(1, 3) == 3);
Check(await redis.GetDatabase().KeyExistsAsync("season:3:hero:1"));

// 04:00 in Tokyo is 19:00 UTC all year.
Hero hero = await heroes.GetAsync(1);
Check(hero.Quests.NextAt(DateTimeOffset.UtcNow).UtcDateTime.Hour == 19);

var cached = JsonSerializer.Serialize(hero, GameJson.Default.Hero);
var copy = JsonSerializer.Deserialize(cached, GameJson.Default.Hero)!;
Check(copy == hero && copy.Stamina.Snapshot(DateTimeOffset.UtcNow) is { Count: 25, Max: 30 });
Check(copy.Quests.NextAt(DateTimeOffset.UtcNow).UtcDateTime.Hour == 19);

var vip = new RefillRate(max: 50, every: TimeSpan.FromHours(1));
Check(await heroes.UpdateAsync(2, new HeroUpdate().SpendStamina(40, vip)) is { Applied: true });
Check(await heroes.Stamina.With(vip).TrySpendAsync(2, 11) is { Spent: false, Left: 10 });

var numbers = new IdMap(store, "steam", expectedCount: 1000);
long number = await numbers.GetOrAddAsync(76561197960287930);
Check(number == 0 && (long)await numbers.IdOfAsync(number) == 76561197960287930);

var scores = new ScoreRepository(store);
await scores.Points.SetAsync(number, 10);
await scores.Points.SetAsync(5000, 30);
Check(await scores.CountAsync(score => score.Points > 20) == 1);
Check(await scores.Points.SumAsync() == 40);
Check(await scores.Points.TopAsync(1) is [(_, 30)]);
Check((await scores.Points.RankAllAsync()).RankOf(number) == 2);

var wallets = new WalletRepository(store);
await wallets.UpdateAsync(7, new WalletUpdate().SetGems(long.MaxValue).WithNote("gift"));
var pull = store.CreateTransaction().Update(wallets, 7, new WalletUpdate().IncrementGems(-1)).WithNote("prize:3");
await pull.ExecuteUnlessDoneAsync("pull-1", TimeSpan.FromHours(1));
Check(await pull.ExecuteUnlessDoneAsync("pull-1", TimeSpan.FromHours(1)) is { Replayed: true, Note: "prize:3" });
Check(await wallets.ReadJournalAsync(7).ToListAsync() is [{ After: long.MaxValue - 1 }, { Note: "gift" }]);
using (var stop = new CancellationTokenSource(TimeSpan.FromSeconds(30)))
{
    await store
        .FollowJournalAsync("finance", (_, _) => stop.CancelAsync(), stop.Token)
        .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}

Check(await store.ListJournalFollowersAsync() is [{ Name: "finance", Lag.Ticks: 0 }]);
Check(await store.TrimJournalAsync(TimeSpan.Zero) == 2);

var shops = new ShopRepository(store);
Check(await shops.Balance.IncrementAsync(1, 5.25m) == 5.25m && await shops.Balance.SumAsync() == 5.25m);
Check(await shops.TryUpdateAsync(1, new ShopUpdate().SpendBalance(4.99m).SetStock(1, new(1.5f, DayOfWeek.Sunday))));
Check(await shops.Visits[DayOfWeek.Friday].TryIncrementAsync(1, 2) == 2);
Check(await shops.Stock[1].Weight.IncrementAsync(1, 0.25f) == 1.8f);
Check(await shops.GetAsync(1) is { Balance: 0.26m, Visits: [null, .., 2, null], Stock: [{ Due: null }, { Due: 0 }] });

var json = JsonSerializer.Serialize(new() { [7] = "ann" }, GameJson.Default.DictionaryRecordIdRecordId);
Check(json == """{"7":"ann"}""");
Check(JsonSerializer.Deserialize(json, GameJson.Default.DictionaryRecordIdRecordId)![7] == "ann");

Console.WriteLine("The consumer ran against Redis.");

static void Check(bool holds, [CallerArgumentExpression(nameof(holds))] string claim = "")
{
    if (!holds)
    {
        throw new InvalidOperationException($"Not true: {claim}");
    }
}
