// Written against release 1.0.0. Never edit this folder: if it fails, the library has broken a user.
using System.Collections;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using System.Transactions;
using BitfieldMapper;
using Game;
using Game.Common;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var options = new BitfieldStoreOptions { KeyPrefix = "old:", Coalesce = false, ReadFromReplicas = false, MaxKeyBytes = 1 << 24 };
BitfieldStore store = new RedisBitfieldStore(database: redis.GetDatabase(), options: options);
var heroes = new HeroRepository(store);
var scores = new ScoreRepository(store: store);
var hour = TimeSpan.FromHours(1);
var day = new DateOnly(2024, 3, 5);

await store.VerifyServerAsync();
ImportedNames();
await RecordsAsync();
await UpdatesAsync();
await MemberKindsAsync();
await ClashingNamesAsync();
await ManyRecordsAsync();
await CommandsAsync();
await CollectionsAsync();
await TransferAsync();
await HostingAsync();
Console.WriteLine($"The program written against 1.0 ran on {typeof(RecordId).Assembly.GetName().Version}.");

void ImportedNames()
{
    using var meter = new Meter("game");
    Counter<int> counter = meter.CreateCounter<int>("wins");
    Check(counter.Name == "wins" && Transaction.Current is null && Activity.Current is null);
    Check(new Period(7).Days + new Leaderboard(3).Size == new BitArray(10).Length);
}

async Task RecordsAsync()
{
    Check(await heroes.GetAsync(1) == new Hero(Gold: 0) && await heroes.FindAsync(1) is null);
    Check(await heroes.TryCreateAsync(1, new Hero()) && await heroes.ExistsAsync(new HeroId(1)));
    Check(await heroes.Gold.IncrementAsync(id: 1, by: 50) == 1050);
    Check(await heroes.Gold.TryIncrementAsync(1, -9999) is null);
    Check(await heroes.Level.IncrementAsync(1, 200, default) == 127);
    Check(await heroes.Level.IncrementAsync(1, 6, Overflow.Wrap, CancellationToken.None) == 5);
    Check(await heroes.Perks.SetAsync(1, Perks.Vip) == Perks.None);
    Check(await heroes.GetAsync(1, heroes.Gold, heroes.Level) == (1050, 5));
    Check(await heroes.GetAsync(1, heroes.Gold, heroes.Level, heroes.Rank, heroes.Perks) == (1050, 5, Rank.Recruit, Perks.Vip));
    var overflow = await ThrowsAsync<BitfieldOverflowException>(() => heroes.Gold.IncrementAsync(1, -9999));
    Check(overflow is { Field: "Gold", Key: "old:hero:1" });

    var guid = Guid.NewGuid();
    await heroes.SetAsync(guid, new Hero());
    Check(await heroes.ExpireAsync(guid, hour) && await heroes.TimeToLiveAsync(guid) > TimeSpan.Zero);
    Check(await heroes.DeleteAsync(guid));

    await redis.GetDatabase().ListLeftPushAsync("old:hero:list", "x");
    Check((await ThrowsAsync<BitfieldKeyTypeException>(() => heroes.GetAsync("list"))).Key == "old:hero:list");
    await redis.GetDatabase().KeyDeleteAsync("old:hero:list");

    Span<byte> bytes = stackalloc byte[HeroCodec.Size];
    HeroCodec.Encode(new Hero(), bytes);
    HeroCodec.Validate(new Hero());
    Check(Convert.ToHexString(bytes) == "000003E80000" && HeroCodec.Decode(HeroCodec.Encode(new Hero())) == new Hero());
    Check(HeroCodec.Layout.KeyFor("a:b") == "hero:a%3Ab" && HeroCodec.ReadCommand.IsReadOnly);
    Check(ScoreCodec.ReadCommand(7).Count == 2 && ScoreCodec.Layout.RecordsPerKey == 1000);
    Check(heroes.Gold.Layout is { Name: "Gold", Offset: 0, Kind: FieldKind.Number, Overflow: Overflow.Fail, Type.Width: 32 });
    Check((long)(RecordId)"7" == 7 && ((RecordId)7u).TryGetInt64(out _));
    Check(await new HeroRepository(new InMemoryBitfieldStore(TimeProvider.System, options)).Gold.IncrementAsync(1, 2) == 2);
}

async Task UpdatesAsync()
{
    HeroUpdate claim = new HeroUpdate()
        .RequireClaimed(false).RequireLevelBetween(min: 5, max: 9).RequireGoldAtLeast(50).RequireGoldAtMost(2000)
        .RequirePerks(Perks.Vip).IncrementGold(by: -50).IncrementLevel(1, overflow: Overflow.Fail)
        .SetRank(value: Rank.Captain).SetClaimed(true);
    UpdateResult<Hero> result = await heroes.UpdateAsync(1, claim);
    var (before, after, refusedBy) = result;
    Check(result.Applied && refusedBy is null && after == new Hero(1000, 6, true, Rank.Captain, Perks.Vip));
    Check(claim.ApplyTo(before) == result && (await heroes.UpdateAsync(1, claim)).RefusedBy == "Claimed");
    Check(new UpdateResult<Hero>(before, after, null) == result);
    Check(new ScoreUpdate().IncrementGames(1).ToCommand(0).ToString() == "INCRBY u32 #1 1");

    var purchase = new HeroUpdate().IncrementGold(-30);
    var first = await heroes.UpdateOnceAsync(1, purchase, token: "order", keepFor: hour);
    Check(await heroes.UpdateOnceAsync(1, purchase, "order", hour) == first && await heroes.Gold.GetAsync(1) == 970);
    await ThrowsAsync<BitfieldTokenException>(() => heroes.UpdateOnceAsync(1, claim, "order", hour));
}

async Task MemberKindsAsync()
{
    var vessels = new VesselRepository(store);
    var seen = DateTimeOffset.FromUnixTimeSeconds(1_700_000_000);
    await vessels.SetAsync("argo", new Ship { Launched = day, Seen = seen, Hull = 0.5m, Guns = [1, 2], Sails = [true, false], Store = -1, Name = "Argo" });
    Check(await vessels.Guns.IncrementAsync("argo", index: 1, by: 3) == 5 && await vessels.Sails.GetAsync("argo", 0));
    var refit = new VesselUpdate()
        .RequireLaunchedAtLeast(day).RequireSeenBetween(seen, seen).RequireGuns(0, 1).RequireGunsAtMost(1, 5)
        .SetGuns([3, 4]).IncrementGuns(0, 1).SetSails(1, true).SetHull(0.75m).IncrementStoreField(-1);
    Check((await vessels.UpdateAsync("argo", refit)).After is { Guns: [4, 4], Sails: [true, true], Hull: 0.75m, Name: null });
    Check(await vessels.StoreField.GetAsync("argo") == -2 && VesselCodec.Layout.KeyFor(1) == "ship:{1}");
}

async Task ClashingNamesAsync()
{
    var clashes = new ClashRepository(store);
    var update = new ClashUpdate()
        .RequireExists(false).RequirePerksHas(Perks.None).RequirePerksLacks(Perks.None).RequireExpireAfter(0)
        .SetGold(1).SetRaiseGold(2).IncrementLowerGold(3).SetSpendGold(4).SetRestoreGold(5)
        .SetPerks(Perks.Vip).SetAddPerks(6).SetRemovePerks(7).SetPerksHas(Perks.Veteran).SetPerksLacks(Perks.Vip)
        .SetExists(true).SetExpireAfter(8).SetModifyAsync(9).SetCountAsync(10).SetDeleteManyAsync(11).SetInitial(12);
    Check((await clashes.UpdateAsync(1, update)).Applied);
    byte[] numbers =
    [
        await clashes.Gold.GetAsync(1), await clashes.RaiseGold.GetAsync(1), await clashes.LowerGold.GetAsync(1),
        await clashes.SpendGold.GetAsync(1), await clashes.RestoreGold.GetAsync(1), await clashes.AddPerks.GetAsync(1),
        await clashes.RemovePerks.GetAsync(1), await clashes.ExpireAfter.GetAsync(1), await clashes.ModifyAsync.GetAsync(1),
        await clashes.CountAsync.GetAsync(1), await clashes.DeleteManyAsync.GetAsync(1), await clashes.Initial.GetAsync(1),
    ];
    Check(numbers is [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12] && await clashes.Exists.GetAsync(1));
    Check(await clashes.GetAsync(1, clashes.Perks, clashes.PerksHas, clashes.PerksLacks) == (Perks.Vip, Perks.Veteran, Perks.Vip));

    // These still compare the field of that name, and do not test the flags of Perks.
    Check((await clashes.UpdateAsync(1, new ClashUpdate().RequirePerksHas(Perks.Vip))).RefusedBy == "PerksHas");
    Check((await clashes.UpdateAsync(1, new ClashUpdate().RequirePerksLacks(Perks.Vip))).Applied);

    var season = new HeroRepository(store, season: 3);
    Check(await season.ModifyAsync(1, hero => hero with { Gold = 7 }) == "mine" && season.Store.KeyPrefix == "old:season:3:");
    int rich = await season.CountAsync(hero => hero.Gold == 7);
    Check(rich == 1 && await season.DeleteManyAsync([1]) == "mine" && await season.CountAsync() == 0);
}

async Task ManyRecordsAsync()
{
    await scores.SetManyAsync(Enumerable.Range(0, 1500).Select(id => (id, new Score((uint)id, 1))));
    await scores.SetManyAsync([(1500, new Score(1500, 1))]);
    await scores.SetManyAsync(new Dictionary<long, Score> { [1501] = new(1501, 1) });
    Check(await scores.GetManyAsync([3, 1501]) is [{ Points: 3 }, { Points: 1501 }]);
    Check(await scores.GetManyAsync(new[] { 4L }) is [{ Points: 4 }] && await scores.GetManyAsync([new HeroId(5)]) is [{ Points: 5 }]);
    Check(await ReadAsync(new List<string> { "6" }) is [{ Points: 6 }]);
    long sum = 0;
    await foreach (var (id, score) in scores.ScanAsync())
    {
        sum += (long)id - score.Points + score.Games;
    }

    Check(sum == 1502);

    RecordBatch<Score> batch = scores.CreateBatch();
    batch.Increment(scores.Points, 7, 50);
    batch.Set(scores.Games, 7, 2u);
    batch.Set(9, new Score(1, 1));
    batch.Update(8, new ScoreUpdate().RequireGames(0).SetPoints(0));
    BatchResult done = await batch.ExecuteAsync();
    Check(done is { Count: 4, Refused: [3] } && await scores.GetAsync(7) == new Score(57, 2));

    await redis.GetDatabase().ListLeftPushAsync("old:scores:9", "x");
    var failing = scores.CreateBatch();
    failing.Increment(scores.Points, 9000, 1);
    Check(await ThrowsAsync<BitfieldBatchException>(() => failing.ExecuteAsync()) is { Applied: [], Unknown: [] });

    Task<IReadOnlyList<Score>> ReadAsync<T>(IEnumerable<T> ids) where T : IParsable<T> => scores.GetManyAsync(ids);
}

async Task CommandsAsync()
{
    var command = new BitfieldCommand().Increment("i8", 100, 1).Set("u4", "#2", 99, Overflow.Fail).Get(BitfieldType.Parse("u4"), BitfieldOffset.Element(0));
    Check(await store.ExecuteAsync("raw", BitfieldCommand.Parse(command.ToString())) is [1, null, 0]);
    var bits = new BitString("hello"u8);
    Check(bits.Count(BitRange.Bytes(0, 4)) == 21 && bits.Position(true, BitRange.Bits(5, 30)) == 9 && bits.Execute(command) is [1, null, 6]);
    await store.WriteAsync("a", new byte[] { 0xF0 });
    Check(!await store.SetBitAsync("b", 7, true) && await store.GetBitAsync("b", 7));
    Check(await store.CombineAsync(BitOperator.Or, "c", ["a", "b"]) == 1 && await store.ReadAsync("c") is [0xF1]);
    Check(await store.CountAsync("c") == 5 && await store.PositionAsync("c", false) == 4);
    Check(await store.ExpireAsync("c", hour) && await store.TimeToLiveAsync("c") is not null && await store.DeleteAsync("c"));
}

async Task CollectionsAsync()
{
    var canvas = new PackedArray(store, "canvas", "u4", length: 100, overflow: Overflow.Saturate);
    await canvas.SetRangeAsync(0, [1, 2, 3]);
    Check(await canvas.SetAsync(2, 9) == 3 && await canvas.IncrementAsync(0, 99) == 15 && await canvas.TryIncrementAsync(0, 1) is null);
    Check(await canvas.GetRangeAsync(start: 0, count: 3) is [15, 2, 9] && await canvas.DeleteAsync());

    var signIns = new DayCalendar(store, "signin:{id}");
    await signIns.MarkAsync(42, day.AddDays(-1));
    await signIns.MarkAsync(42, day);
    var from = day.AddDays(-9);
    Check(await signIns.CountAsync(42, from, day) == 2 && await signIns.StreakAsync(42, day) == 2);
    Check(await signIns.LongestStreakAsync(42, from, day) == 2 && await signIns.FirstAsync(42, from, day) == day.AddDays(-1));
    Check(await signIns.IsMarkedAsync(42, day) && await signIns.UnmarkAsync(42, day) && (await signIns.DaysAsync(42, from, day)).Count == 1);
    Check(await signIns.DeleteAsync(42, year: 2024));

    var online = new IdSet(store, "online");
    var paying = new IdSet(store, "paying");
    Check(await online.AddManyAsync([7, 8, 3_999_999_999]) == 3 && await paying.AddManyAsync(new[] { 7, 9 }) == 2);
    IdSetExpression both = online & paying;
    Check(await both.ScanAsync().ToArrayAsync() is [7] && await (online | paying).Locally().CountAsync() == 4);
    Check(await (online ^ paying).ContainsAsync(9) && await (online - paying).StoreAsync(new IdSet(store, "free")) == 2);
    Check(await online.AddAsync(1) && await online.RemoveAsync(1) && await online.ExpireAsync(hour) && await online.DeleteAsync());

    var active = new ActivityLog(store, "active", keepFor: null);
    Check(await active.RecordAsync(42, day) && await active.RecordManyAsync([42, 43], day.AddDays(1)) == 2);
    Check(await active.On(day).CountAsync() == 1 && await active.InWeekOf(day).CountAsync() == 2);
    Check(await active.InMonthOf(day).CountAsync() == 2 && await active.Between(day, day).CountAsync() == 1);
    Check(await active.RetentionAsync(day, periods: 1) is [1, 1]);
}

async Task TransferAsync()
{
    await heroes.EnsureLayoutAsync();
    RecordLayout saved = Layouts.FromJson(HeroCodec.Layout.ToJson());
    IReadOnlyList<LayoutChange> changes = Layouts.Compare(saved, HeroV2Codec.Layout);
    Check(Layouts.Compare(saved, HeroCodec.Layout).Count == 0 && changes.Any(change => change.IsBreaking));

    using var file = new MemoryStream();
    Check(await heroes.ExportAsync(file, progress: new Progress<long>()) == 1);
    using var line = JsonDocument.Parse(file.ToArray());
    Check(line.RootElement.GetProperty("fields").GetProperty("Gold").GetInt32() == 970);
    file.Position = 0;
    var copy = new HeroRepository(store.WithKeyPrefix("copy:"));
    Check(await copy.ImportAsync(file) == 1 && await copy.GetAsync(1) == await heroes.GetAsync(1));
    using var broken = new MemoryStream(Encoding.UTF8.GetBytes("{\"id\":"));
    Check((await ThrowsAsync<BitfieldImportException>(() => copy.ImportAsync(broken))).Line == 1);

    var next = new HeroV2Repository(store);
    Check(await heroes.MigrateAsync(next, old => new HeroV2(old.Gold)) == 1 && await next.Gold.GetAsync(1) == 970);
    var tooWide = await ThrowsAsync<BitfieldMigrationException>(() => heroes.MigrateAsync(new NarrowRepository(store), _ => new Narrow(99)));
    Check(tooWide.Count == 1 && tooWide.Ids[0] == 1);
    Type[] others = [typeof(BitfieldConnectionException), typeof(BitfieldServerException), typeof(BitfieldLayoutException)];
    Check(others.All(type => type.IsSubclassOf(typeof(BitfieldException))));
}

async Task HostingAsync()
{
    var builder = Host.CreateEmptyApplicationBuilder(new());
    builder.Services.AddSingleton<IConnectionMultiplexer>(redis);
    BitfieldMapperBuilder mapper = builder.Services.AddBitfieldMapper((BitfieldMapperOptions hosted) =>
    {
        hosted.KeyPrefix = "old:";
        hosted.Coalesce = true;
        hosted.EnsureLayouts = true;
        hosted.VerifyServer = true;
    });
    mapper.AddRepository<HeroRepository>().AddRepository<ScoreRepository>();
    using var host = builder.Build();
    await host.StartAsync();
    Check(await host.Services.GetRequiredService<HeroRepository>().Gold.IncrementAsync(1, 5) == 975);
    Check((await host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status == HealthStatus.Healthy);
    await host.StopAsync();
}

static async Task<TException> ThrowsAsync<TException>(Func<Task> call) where TException : BitfieldException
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
