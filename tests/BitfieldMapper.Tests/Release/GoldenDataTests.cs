using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Release;

// These declarations and the files in Format1 stand for data that users have stored. Never edit
// them: add a new set.
[Flags]
public enum Badges : byte
{
    Early = 1,
    Kind = 4,
}

public sealed class Tenths : IBitsConverter<decimal>
{
    public long ToBits(decimal value) => (long)(value * 10);

    public decimal FromBits(long bits) => bits / 10m;
}

[BitfieldRecord("account:{{{id}}}:main", Overflow = Overflow.Fail)]
public record Account(
    [Bits("i64", 3)] long Balance,
    [Bits("u1", 67)] bool Open,
    [Bits("u3", 68)] Badges Badges,
    [Bits("u16", "#5")] DateOnly Joined,
    [Bits("u33", 96)] DateTimeOffset Seen,
    [Bits("i9", 129, Converter = typeof(Tenths))] decimal Rating,
    [Bits("u4", 138, Length = 3, Overflow = Overflow.Saturate)] byte[] Skills
);

[BitfieldRecord("tally:{page}", RecordsPerKey = 10, Size = 4)]
public record struct Tally([Bits("u20", 0)] int Wins, [Bits("i4", 20)] sbyte Mood);

public class GoldenDataTests
{
    private const string Name = "Zoë:{50%}";

    private static readonly Account Ann = new(
        long.MinValue + 1,
        true,
        Badges.Early | Badges.Kind,
        new(2024, 2, 29),
        new(2106, 2, 8, 1, 2, 3, TimeSpan.Zero),
        -4.5m,
        [1, 0, 15]
    );
    private static readonly DateOnly[] Days = [new(2023, 12, 31), new(2024, 1, 1), new(2024, 12, 31)];
    private static readonly long[] Ids = [131_000, 131_007, 131_008, 3_999_999_999, long.MaxValue];
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static TallyUpdate Win =>
        new TallyUpdate().RequireMoodBetween(-8, 0).IncrementWins(1, Overflow.Fail).SetMood(3);

    [Theory]
    [EveryStore]
    public async Task Data_of_format_1_reads_back_whole(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await LoadAsync(store);
        var accounts = new AccountRepository(store);
        var tallies = new TallyRepository(store);

        Assert.Equivalent(Ann, await accounts.FindAsync(Name), strict: true);
        Assert.Equal(Name, $"{(await accounts.ScanAsync().SingleAsync()).Id}");
        Assert.Equal([(27, new(1_000_001, 3))], await tallies.ScanAsync().ToListAsync());
        Assert.Equal(Days, await new DayCalendar(store, "signin:{id}").DaysAsync(42, new(2020, 1, 1), new(2030, 1, 1)));
        Assert.Equal(Ids, await new IdSet(store, "ids{a}").ScanAsync().ToListAsync());
        Assert.Equal([7], await new ActivityLog(store, "active").InMonthOf(Days[0]).ScanAsync().ToListAsync());
        Assert.Equal(new long[] { -16, 15, 0 }, await new PackedArray(store, "cells", "i5", 100).GetRangeAsync(3, 3));
        Assert.Empty(
            Layouts.Compare(
                Layouts.FromJson(Encoding.UTF8.GetString((await store.ReadAsync("bitfield:layout:account:{*}:main"))!)),
                AccountCodec.Layout
            )
        );
        Assert.Equal(
            "Losses",
            Layouts
                .FromJson(Encoding.UTF8.GetString((await store.ReadAsync("bitfield:layout:tally:*"))!))
                .Retired.Single()
                .Name
        );
        await Task.WhenAll(accounts.EnsureLayoutAsync(), tallies.EnsureLayoutAsync());
    }

    [Fact]
    public async Task A_receipt_and_an_export_of_format_1_are_still_honoured()
    {
        var store = new InMemoryBitfieldStore();
        await LoadAsync(store);
        Assert.Equal(
            new(new(1_000_000, -8), new(1_000_001, 3), null),
            await new TallyRepository(store).UpdateOnceAsync(27, Win, "match-1", Hour)
        );

        var restored = new AccountRepository(
            new InMemoryBitfieldStore(new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero)))
        );
        await using var export = File.OpenRead(PathOf("accounts.jsonl"));
        await restored.ImportAsync(export);
        Assert.Equivalent(Ann, await restored.FindAsync(Name), strict: true);
        Assert.Equal(Hour, await restored.TimeToLiveAsync(Name));
    }

    [Fact]
    public async Task A_receipt_of_format_1_is_honoured_by_every_script()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var tallies = new TallyRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await LoadAsync(tallies.Store);

        // The first run is in plan.lua, and the second in the script for its shape.
        for (var run = 0; run < 2; run++)
        {
            Assert.Equal(
                new(new(1_000_000, -8), new(1_000_001, 3), null),
                await tallies.UpdateOnceAsync(27, Win, "match-1", Hour)
            );
        }

        Assert.Equal(new(1_000_001, 3), await tallies.GetAsync(27));
    }

    [Fact]
    public async Task This_version_writes_format_1()
    {
        var store = new InMemoryBitfieldStore(new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero)));
        var accounts = new AccountRepository(store);
        var tallies = new TallyRepository(store);
        var export = new MemoryStream();
        await accounts.EnsureLayoutAsync();
        await accounts.SetAsync(Name, Ann);
        await accounts.ExpireAsync(Name, Hour);
        await accounts.ExportAsync(export);
        await LayoutRegistry.EnsureAsync(
            store,
            new("Tally", "tally:{page}", 4, 10, new FieldLayout("Losses", "u8", 24)),
            merge: true,
            default
        );
        await tallies.EnsureLayoutAsync();
        await tallies.SetAsync(27, new(1_000_000, -8));
        await tallies.UpdateOnceAsync(27, Win, "match-1", Hour);
        await Task.WhenAll(Days.Select(day => new DayCalendar(store, "signin:{id}").MarkAsync(42, day)));
        await new IdSet(store, "ids{a}").AddManyAsync(Ids);
        await new ActivityLog(store, "active").RecordAsync(7, Days[0]);
        await new PackedArray(store, "cells", "i5", 100).SetRangeAsync(3, [-16, 15]);

        var keys = ((InMemoryBackend)store.Backend).Keyspace;
        var dump = new JsonObject(
            keys.Names.Order(StringComparer.Ordinal)
                .ToList()
                .Select(name =>
                    KeyValuePair.Create(name, (JsonNode?)GoldenKeys.Describe(name, keys.Find<object>(new(name))))
                )
        );
        Assert.Equal($"{JsonNode.Parse(File.ReadAllText(PathOf("keys.json")))}", $"{dump}");
        Assert.Equal(File.ReadAllBytes(PathOf("accounts.jsonl")), export.ToArray());
    }

    private static string PathOf(string file) => Checkout.PathOf($"tests/BitfieldMapper.Tests/Release/Format1/{file}");

    private static Task LoadAsync(BitfieldStore store) => GoldenKeys.LoadAsync(store, PathOf("keys.json"));
}
