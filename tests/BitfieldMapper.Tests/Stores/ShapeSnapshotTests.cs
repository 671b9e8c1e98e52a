namespace BitfieldMapper.Tests;

/// <summary>Whole scripts, to be read. After a change, compare the received file and accept it.</summary>
public class ShapeSnapshotTests
{
    private static readonly InMemoryBitfieldStore Store = new();
    private static readonly PlayerStatsUpdate Buy = new PlayerStatsUpdate().IncrementGold(-30).IncrementKills(1);
    private static readonly TraderUpdate BuyItem = new TraderUpdate().IncrementGold(-30).IncrementItems(7, 1);

    [Fact]
    public Task Purchase() => SnapshotAsync(new([TargetOf(new PlayerStatsRepository(Store), Buy)]));

    [Fact]
    public Task PurchaseOnce() =>
        SnapshotAsync(
            new(
                [TargetOf(new PlayerStatsRepository(Store), Buy)],
                new("token", new byte[16], TimeSpan.FromHours(1), Time: null)
            )
        );

    [Fact]
    public Task JournaledPurchase() =>
        SnapshotAsync(new([TargetOf(new GemPurseRepository(Store), new GemPurseUpdate().IncrementGems(-30))]));

    [Fact]
    public Task PackedSpend() =>
        SnapshotAsync(new([TargetOf(new SquireRepository(Store), new SquireUpdate().SpendStamina(5))]));

    [Fact]
    public Task SlidingExpiry() =>
        SnapshotAsync(new([TargetOf(new LobbyRepository(Store), new LobbyUpdate().IncrementPlayers(1))]));

    [Fact]
    public Task TradeWithInitialValuesAndAWideField() =>
        SnapshotAsync(
            new([
                TargetOf(new KnightRepository(Store), new KnightUpdate().IncrementGold(-30)),
                TargetOf(new WalletRepository(Store), new WalletUpdate().IncrementBalance(30)),
            ])
        );

    [Fact]
    public Task PurchaseOfAnyItem() => SnapshotAsync(new([TargetOf(new TraderRepository(Store), BuyItem)]));

    [Fact]
    public Task TryPurchaseOfAnyItem()
    {
        var target = TargetOf(new TraderRepository(Store), BuyItem);
        return SnapshotAsync(new([target with { Change = target.Change.WithoutFound() }]));
    }

    private static Target TargetOf<TRecord>(BitfieldRepository<TRecord> repository, RecordUpdate<TRecord> update)
    {
        var table = repository.Table;
        return table.TargetOf(table.Locate(7), update.Compile(now: 1_800_000_000_000));
    }

    private static async Task SnapshotAsync(Plan plan) =>
        await Verify(new ShapeScript(plan).Write(), extension: "lua").UseDirectory("Scripts");
}
