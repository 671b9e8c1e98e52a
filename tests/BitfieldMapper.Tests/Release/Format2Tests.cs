using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Release;

// These declarations and the files in Format2 stand for data that users have stored. Never edit
// them: add a new set.
[BitfieldRecord("realm:{{{realm}}}:ranger:{id}", Overflow = Overflow.Fail, Id = typeof(long))]
public record Ranger(
    [Bits("i32", 0, Min = -5, Max = 5000, Initial = 1000)] int Gold,
    [Bits("u3", 32)] Badges Badges,
    [Bits("u48", 35, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 83, Max = 3), Resets(ResetPeriod.Week, TimeZone = "Asia/Shanghai", AtHour = 4)] ResettingCount Quests,
    [Bits("u32", 107)] DateTime? BannedUntil,
    [Bits("u24", 139)] TimeSpan? BestLap,
    [Bits("u24", 163)] uint BestScore
);

[BitfieldRecord("raid:{{{id}}}", ExpiresAfterSeconds = 3600, SlidingExpiry = true, MaxId = 99)]
public record Raid([Bits("u8", 0, Max = 9, Overflow = Overflow.Saturate)] byte Wave);

public class Format2Tests
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly RecordId[] Ids =
    [
        76561197960287930,
        -2,
        ulong.MaxValue,
        Guid.Parse("0f8fad5b-d9cb-469f-a165-70867728950e"),
        "Zoë",
    ];

    private static RangerUpdate Quest =>
        new RangerUpdate()
            .RequireBadgesLacks(Badges.Kind)
            .AddBadges(Badges.Early | Badges.Kind)
            .RequireBadgesHas(Badges.Kind)
            .RemoveBadges(Badges.Early)
            .SpendStamina(7)
            .RestoreStamina(2)
            .IncrementQuests(2)
            .RequireQuestsAtMost(2)
            .RaiseBestScore(900)
            .LowerBestLap(TimeSpan.FromMilliseconds(81_500));

    [Fact]
    public async Task This_version_writes_format_2_on_Redis()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { TimeProvider = new FakeTimeProvider(Noon) });
        var rangers = new RangerRepository(store, realm: "e:u");
        using var export = new MemoryStream();

        await rangers.EnsureLayoutAsync();
        await store.EnsureLayoutAsync(RaidCodec.Layout);
        await rangers.UpdateOnceAsync(7, Quest, "quest-1", Hour);
        await rangers.ExportAsync(export);
        await Gift(rangers).ExecuteOnceAsync("gift-1", Hour);
        await new RaidRepository(store).Wave.IncrementAsync(3, 20);
        await new DayCalendar(store, "sign:{id}:{yyyy-MM}").MarkAsync(42, new(2024, 2, 29));

        // The header comes first, because its salt is otherwise random.
        await store.WriteAsync(
            "bitfield:map:a%3Ab",
            Convert.FromHexString("0100000000000003000102030405060708090A0B0C0D0E0F0000000000000000")
        );
        await new IdMap(store, "a:b", expectedCount: 1).GetOrAddManyAsync(Ids);

        Assert.Equal(
            $"{JsonNode.Parse(File.ReadAllText(PathOf("keys.json")))}",
            $"{await GoldenKeys.DumpAsync(redis)}"
        );
        Assert.Equal(File.ReadAllBytes(PathOf("rangers.jsonl")), export.ToArray());
    }

    [Theory]
    [EveryStore]
    public async Task Data_of_format_2_reads_back_whole(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await GoldenKeys.LoadAsync(store, PathOf("keys.json"));
        var map = new IdMap(store, "a:b", expectedCount: 999);

        AssertQuested(await new RangerRepository(store, realm: "e:u").GetAsync(7), gold: 900);
        Assert.Equal(9, await new RaidRepository(store).Wave.GetAsync(3));
        Assert.True(await new DayCalendar(store, "sign:{id}:{yyyy-MM}").IsMarkedAsync(42, new(2024, 2, 29)));
        Assert.Equal(Ids.Cast<RecordId?>(), await map.IdsOfAsync([0, 1, 2, 3, 4]));
        Assert.Equal(5, await map.GetOrAddAsync("new"));
        var recorded = await LayoutRegistry
            .ListAsync(store, error => throw error, default)
            .Select(found => found.Layout)
            .OrderBy(layout => layout.Name)
            .ToListAsync();
        Assert.Equal(
            [RaidCodec.Layout.ToJson(), RangerCodec.Layout.ToJson()],
            recorded.Select(layout => layout.ToJson())
        );
    }

    [Fact]
    public async Task Receipts_and_an_export_of_format_2_are_still_honoured()
    {
        var rangers = new RangerRepository(new InMemoryBitfieldStore(), realm: "e:u");
        await GoldenKeys.LoadAsync(rangers.Store, PathOf("keys.json"));

        AssertQuested((await rangers.UpdateOnceAsync(7, Quest, "quest-1", Hour)).After, gold: 1000);
        Assert.Equal(1100, (await Gift(rangers).ExecuteOnceAsync("gift-1", Hour)).Get<Ranger>(1).After.Gold);
        Assert.Equal(900, await rangers.Gold.GetAsync(7));

        await using var export = File.OpenRead(PathOf("rangers.jsonl"));
        await rangers.DeleteAsync(7);
        await rangers.ImportAsync(export);
        AssertQuested(await rangers.GetAsync(7), gold: 1000);
    }

    private static BitfieldTransaction Gift(RangerRepository rangers) =>
        rangers
            .Store.CreateTransaction()
            .Update(rangers, 7, new RangerUpdate().RequireExists().IncrementGold(-100))
            .Update(
                rangers,
                8,
                new RangerUpdate().IncrementGold(100).SetBannedUntil(Noon.UtcDateTime).ExpireAfter(Hour)
            );

    private static void AssertQuested(Ranger ranger, int gold)
    {
        var stamina = new RefillingCount { FullAt = Noon.AddMinutes(25) };
        var quests = new ResettingCount { FirstDay = new(2026, 2, 23), Count = 2 };
        Assert.Equal(new(gold, Badges.Kind, stamina, quests, null, TimeSpan.FromMilliseconds(81_500), 900), ranger);
    }

    private static string PathOf(string file) => Checkout.PathOf($"tests/BitfieldMapper.Tests/Release/Format2/{file}");
}
