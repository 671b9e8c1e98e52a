using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Release;

// These declarations and the files in Format3 stand for data that users have stored. Never edit
// them: add a new set.
#pragma warning disable BFM011 // The smiths are versions of one record.

[BitfieldRecord("bank:{season}:{id}", Overflow = Overflow.Fail)]
public record Banker(
    [Bits("i64", 0), Journaled] long Gems,
    [Bits("u4", 64, Length = 2), Journaled] byte[] Keys,
    [Bits("u24", 72, Max = 3), Resets(ResetPeriod.Week, FirstDay = DayOfWeek.Thursday)] ResettingCount Loans
);

[BitfieldRecord("smith:{id}")]
public record Smith([Bits("u8", 0)] byte Iron, [Bits("u4", 8, Length = 2)] byte[] Tools);

[BitfieldRecord("smith:{id}")]
public record SmithMoving([Bits("u8", 0), MovingTo("u24", 32)] int Iron, [Bits("u4", 8, Length = 4)] byte[] Tools);

[BitfieldRecord("smith:{id}")]
public record SmithMoved([Bits("u24", 32), MovedFrom("u8", 0)] int Iron, [Bits("u4", 8, Length = 4)] byte[] Tools);

[BitfieldRecord("smith:{id}")]
public record SmithSettled([Bits("u24", 32)] int Iron, [Bits("u4", 8, Length = 4)] byte[] Tools);

[BitfieldRecord("smith:v2:{id}")]
public record SmithV2([Bits("u16", 0)] ushort Iron);

#pragma warning restore BFM011

/// <summary>Each key prefix holds the smiths at one stage of a move or a migration.</summary>
public class Format3Tests
{
    private const string Journal = "bitfield:journal";
    private const string Followers = "bitfield:journal:followers";

    private static readonly DateTimeOffset Noon = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static string KeysFile => PathOf("keys.json");

    [Fact]
    public async Task This_version_writes_format_3_on_Redis()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var database = redis.GetDatabase();
        var store = Open(database);
        await WriteBankAsync(store);
        await WriteSmithsAsync(store);

        // The journal has times and random numbers, so it is compared without them.
        var golden = GoldenJournal.Read(PathOf("journal.json"));
        var written = await GoldenJournal.DumpAsync(database, Journal, Followers);
        await database.KeyDeleteAsync([Journal, Followers]);

        Assert.Equal(golden.Shape, written.Shape);
        Assert.Equal($"{JsonNode.Parse(File.ReadAllText(KeysFile))}", $"{await GoldenKeys.DumpAsync(redis)}");
    }

    [Fact]
    public async Task A_journal_of_format_3_is_read_and_followed_from_its_cursor()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var golden = GoldenJournal.Read(PathOf("journal.json"));
        await golden.LoadAsync(redis.GetDatabase(), Journal, Followers);
        var store = Open(redis.GetDatabase());

        Assert.Equal(
            ["Gems 0>-9223372036854775808 Zoë's loan", "Gems -9223372036854775808>500 prize:3", "Keys[1] 0>15 prize:3"],
            await new BankerRepository(store, season: 3).HistoryAsync("a:b")
        );
        Assert.Equal("finance", Assert.Single(await store.ListJournalFollowersAsync()).Name);
        Assert.Equal(
            new BitfieldChange
            {
                Id = "1798147832560-0-7d38373e6b8c6e31-0",
                At = DateTimeOffset.FromUnixTimeMilliseconds(1798147832560),
                Record = "Banker",
                KeyPattern = "bank:3:*",
                RecordId = "a:b",
                Field = "Gems",
                Before = long.MinValue,
                After = 500,
                Note = "prize:3",
            },
            (await store.TakeAsync("finance", 2))[0]
        );
    }

    [Theory]
    [EveryStore]
    public async Task Records_and_receipts_of_format_3_read_back_whole(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await GoldenKeys.LoadAsync(store, KeysFile);
        var bankers = new BankerRepository(store, season: 3);

        var banker = await bankers.GetAsync("a:b");

        Assert.Equal(500, banker.Gems);
        Assert.Equal([0, 15], banker.Keys);
        Assert.Equal(new() { FirstDay = new(2026, 2, 26), Count = 1 }, banker.Loans);
        var recorded = await LayoutRegistry
            .ListAsync(store, error => throw error, default)
            .SingleAsync(found => found.Layout.Name == "Banker");
        Assert.Equal(BankerCodec.Layout.ToJson(), recorded.Layout.ToJson());
    }

    [Fact]
    public async Task Tokens_and_migrations_of_format_3_are_still_honoured()
    {
        var store = new InMemoryBitfieldStore();
        await GoldenKeys.LoadAsync(store, KeysFile);
        var migrated = store.WithKeyPrefix("migrated:");
        var awaiting = new MigrationNotes(store.WithKeyPrefix("awaiting:"), SmithV2Codec.Layout, default);

        var pull = await PullAsync(new(store, season: 3), note: "another prize");
        var forged = await new SmithMovedRepository(store.WithKeyPrefix("deploy-2:")).UpdateOnceAsync(
            2,
            new SmithMovedUpdate().IncrementIron(1000),
            "forge-2",
            Hour
        );
        var spent = await Assert.ThrowsAsync<BitfieldTokenException>(() =>
            new SmithV2Repository(migrated).UpdateOnceAsync(1, new SmithV2Update().IncrementIron(200), "forge-1", Hour)
        );

        Assert.Equal((true, true, "prize:3"), (pull.Applied, pull.Replayed, pull.Note));
        Assert.Equal((true, 1007), (forged.Replayed, forged.After.Iron));
        Assert.Contains("The first call may have been applied", spent.Message);
        Assert.Equal(200, await new SmithV2Repository(migrated).Iron.GetAsync(1));
        Assert.True(await new MigrationNotes(migrated, SmithV2Codec.Layout, default).IsMigratedAsync());
        Assert.Equal("smith:{id}", (await awaiting.ReadDoubtAsync()).Earlier?.KeyTemplate);
    }

    [Theory]
    [EveryStore]
    public async Task A_move_of_format_3_goes_on_from_each_stage(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await GoldenKeys.LoadAsync(store, KeysFile);

        foreach (var (stage, second) in new[] { ("deploy-1:", 7), ("deploy-2:", 1007) })
        {
            var early = new SmithSettledRepository(store.WithKeyPrefix(stage));
            await Assert.ThrowsAsync<BitfieldLayoutException>(() => early.EnsureLayoutAsync());

            var moved = new SmithMovedRepository(early.Store);
            await moved.EnsureLayoutAsync();
            await moved.FinishMovesAsync();
            await AssertSettledAsync(stage, second);
        }

        await AssertSettledAsync("finished:", 1007);

        async Task AssertSettledAsync(string stage, int second)
        {
            var smiths = new SmithSettledRepository(store.WithKeyPrefix(stage));
            await smiths.EnsureLayoutAsync();
            var found = await smiths.GetManyAsync([1, 2]);
            Assert.Equal([200, second], found.Select(smith => smith.Iron));
            Assert.Equal([1, 2, 3, 4], found[1].Tools);
        }
    }

    private static RedisBitfieldStore Open(IDatabase database) =>
        new(database, new() { TimeProvider = new FakeTimeProvider(Noon) });

    private static async Task WriteBankAsync(BitfieldStore store)
    {
        var bankers = new BankerRepository(store, season: 3);
        await bankers.EnsureLayoutAsync();
        await bankers.UpdateAsync(
            "a:b",
            new BankerUpdate().SetGems(long.MinValue).IncrementLoans(1).WithNote("Zoë's loan")
        );
        await store.TakeAsync("finance", 1);
        await PullAsync(bankers, note: "prize:3");
    }

    private static Task<BitfieldTransactionResult> PullAsync(BankerRepository bankers, string note) =>
        bankers
            .Store.CreateTransaction()
            .Update(bankers, "a:b", new BankerUpdate().SetGems(500).SetKeys(1, 15))
            .WithNote(note)
            .ExecuteUnlessDoneAsync("pull-1", Hour);

    private static async Task WriteSmithsAsync(BitfieldStore store)
    {
        await ToDeploy1Async(store.WithKeyPrefix("deploy-1:"));
        await ToDeploy2Async(store.WithKeyPrefix("deploy-2:"));
        await (await ToDeploy2Async(store.WithKeyPrefix("finished:"))).FinishMovesAsync();

        var old = await StartAsync(store.WithKeyPrefix("migrated:"));
        await old.MigrateAsync(new SmithV2Repository(old.Store), smith => new(smith.Iron));
        await new MigrationNotes(store.WithKeyPrefix("awaiting:"), SmithV2Codec.Layout, default).NoteDoubtAsync(
            SmithCodec.Layout
        );
    }

    private static async Task<SmithRepository> StartAsync(BitfieldStore store)
    {
        var smiths = new SmithRepository(store);
        await smiths.EnsureLayoutAsync();
        await smiths.UpdateOnceAsync(1, new SmithUpdate().IncrementIron(200, Overflow.Fail), "forge-1", Hour);
        return smiths;
    }

    private static async Task ToDeploy1Async(BitfieldStore store)
    {
        await StartAsync(store);
        var smiths = new SmithMovingRepository(store);
        await smiths.EnsureLayoutAsync();
        await smiths.SetAsync(2, new(7, [1, 2, 3, 4]));
    }

    private static async Task<SmithMovedRepository> ToDeploy2Async(BitfieldStore store)
    {
        await ToDeploy1Async(store);
        var smiths = new SmithMovedRepository(store);
        await smiths.EnsureLayoutAsync();
        await smiths.UpdateOnceAsync(2, new SmithMovedUpdate().IncrementIron(1000), "forge-2", Hour);
        return smiths;
    }

    private static string PathOf(string file) => Checkout.PathOf($"tests/BitfieldMapper.Tests/Release/Format3/{file}");
}
