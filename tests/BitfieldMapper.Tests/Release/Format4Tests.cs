using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Release;

// These declarations and the files in Format4 stand for data that users have stored. Never edit
// them: add a new set.
public enum Metal
{
    Copper,
    Silver,
}

[BitfieldGroup(Bits = 16)]
public record struct Charm([Bits("u7", 0)] byte Power, [Bits("u2", 7)] bool? Cursed);

[BitfieldRecord("jeweller:{id}", Overflow = Overflow.Fail)]
public record Jeweller(
    [Bits("i24", 0, Scale = 2)] decimal Balance,
    [Bits("u16", 24, Scale = 3)] double Purity,
    [Bits("u8", 40)] int? Guild,
    [Bits("i8", 48)] int? Debt,
    [Bits("u2", 56)] Metal? Favourite,
    [Bits("u8", 64, Length = 3, IndexedBy = typeof(Metal))] byte[] Stock,
    [BitsAt(88, Length = 2)] Charm[] Charms
);

[BitfieldRecord("squire:{id}", UnloadAfterSeconds = 600)]
public record Squire([Bits("u63", 0), Revision] long Revision, [Bits("u16", 64)] int Gold);

public class Format4Tests
{
    private const long NoonInMicroseconds = 1_772_366_400_000_000;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly Jeweller Ann = new(
        -12.5m,
        0.925,
        0,
        -1,
        Metal.Copper,
        [1, 2, 3],
        [new(9, false), new(0, null)]
    );

    private static string KeysFile => PathOf("keys.json");

    [Fact]
    public async Task This_version_writes_format_4_on_Redis()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(
            redis.GetDatabase(),
            new() { TimeProvider = new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero)) }
        );
        var jewellers = new JewellerRepository(store);
        var lease = "";
        var squires = new SquireRepository(
            store,
            new Squires(async () => lease = await server.AskAsync("STRLEN squire:1:once:{21349}:0:"))
        );

        await Task.WhenAll(jewellers.EnsureLayoutAsync(), squires.EnsureLayoutAsync());
        await jewellers.SetAsync(1, Ann);
        await jewellers.SettleAsync(1, "late", Hour);
        await EarnAsync(squires);

        Assert.Equal($"{JsonNode.Parse(File.ReadAllText(KeysFile))}", $"{await GoldenKeys.DumpAsync(redis)}");
        Assert.Equal(
            File.ReadAllText(PathOf("jewellers.jsonl")),
            await TransferText.ExportAsync(jewellers, csv: false)
        );
        Assert.Equal(":17", lease);
    }

    [Theory]
    [EveryStore]
    public async Task Records_layouts_and_exports_of_format_4_read_back_whole(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await GoldenKeys.LoadAsync(store, KeysFile);
        var (jewellers, imported) = (
            new JewellerRepository(store),
            new JewellerRepository(store.WithKeyPrefix("imported:"))
        );
        var rows = new Squires(() => throw new InvalidOperationException("The record is loaded."));

        await TransferText.ImportAsync(imported, File.ReadAllText(PathOf("jewellers.jsonl")), csv: false);
        await new SquireRepository(store, rows).SaveChangesAsync();

        Assert.Equivalent(Ann, await jewellers.GetAsync(1), strict: true);
        Assert.Equivalent(Ann, await imported.GetAsync(1), strict: true);
        Assert.Equal(new(NoonInMicroseconds + 1, 12), rows.Saved);
        foreach (var layout in new[] { JewellerCodec.Layout, SquireCodec.Layout })
        {
            Assert.Equal(layout.ToJson(), (await LayoutRegistry.FindAsync(store, layout, default))!.ToJson());
        }
    }

    [Fact]
    public async Task Tokens_of_format_4_are_still_honoured()
    {
        var store = new InMemoryBitfieldStore();
        await GoldenKeys.LoadAsync(store, KeysFile);

        var earned = await EarnAsync(new(store, new Squires(() => Task.CompletedTask)));
        var late = await store
            .CreateTransaction()
            .Update(new JewellerRepository(store), 1, new JewellerUpdate().SetGuild(5))
            .ExecuteUnlessDoneAsync("late", Hour);

        Assert.Equal((true, new Squire(NoonInMicroseconds + 1, 12)), (earned.Replayed, earned.After));
        Assert.Equal((false, true), (late.Applied, late.Replayed));
    }

    private static Task<UpdateResult<Squire>> EarnAsync(SquireRepository squires) =>
        squires.UpdateOnceAsync(1, new SquireUpdate().IncrementGold(5), "earn-1", Hour);

    private static string PathOf(string file) => Checkout.PathOf($"tests/BitfieldMapper.Tests/Release/Format4/{file}");

    private sealed class Squires(Func<Task> whileLoading) : IBitfieldSource<Squire>
    {
        public Squire? Saved { get; private set; }

        public async Task<IReadOnlyDictionary<RecordId, Squire>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        )
        {
            await whileLoading();
            return new Dictionary<RecordId, Squire> { [1] = new(Revision: 3, Gold: 7) };
        }

        public Task SaveAsync(IReadOnlyDictionary<RecordId, Squire> records, CancellationToken token) =>
            Task.FromResult(Saved = records[1]);
    }
}
