// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using System.Text.Json;
using BitfieldMapper;
using Game;
using static Checks;

internal static class AllRecords
{
    public static async Task MovesAsync(BitfieldStore store)
    {
        var today = new MinerTodayRepository(store);
        var deploy1 = new MinerDeploy1Repository(store);
        var deploy2 = new MinerDeploy2Repository(store);
        var deploy3 = new MinerDeploy3Repository(store);
        await today.EnsureLayoutAsync();
        await today.SetManyAsync([(1, new MinerToday(60_000, [0, 0])), (2, new(7, [0, 0])), (3, new(0, [0, 15]))]);
        await ThrowsAsync<BitfieldLayoutException>(() => deploy2.EnsureLayoutAsync());

        await deploy1.EnsureLayoutAsync();
        Check(await deploy1.Ore.IncrementAsync(1, 5000) == 65_000 && await today.Ore.GetAsync(1) == 65_000);
        Check(await deploy1.Ore.TryIncrementAsync(1, 5000) is null);
        Check(await deploy1.GetAsync(3) is { Tools: [0, 15, 0] });

        await deploy2.EnsureLayoutAsync();
        var dig = new MinerDeploy2Update().RequireOreAtLeast(65_000).IncrementOre(5000).SetTools(2, 200);
        Check((await deploy2.UpdateAsync(1, dig)).After is { Ore: 70_000, Tools: [0, 0, 200] });
        Check(await deploy1.Ore.IncrementAsync(1, 1) == 70_001 && await deploy2.Ore.GetAsync(2) == 7);
        await ThrowsAsync<BitfieldLayoutException>(() => deploy3.EnsureLayoutAsync());

        var progress = new LastReport();
        Check(await deploy2.FinishMovesAsync(progress: progress, cancellationToken: default) == 2);
        Check(progress.Value == 3 && await deploy2.FinishMovesAsync() == 0);
        await deploy3.EnsureLayoutAsync();
        Check(await deploy3.GetManyAsync([1, 2, 3]) is [{ Ore: 70_001 }, { Ore: 7 }, { Tools: [0, 15, 0] }]);
        await ThrowsAsync<BitfieldLayoutException>(() => deploy1.EnsureLayoutAsync());
    }

    public static void Layouts()
    {
        Check(MinerDeploy1Codec.Encode(new(258, [1, 2, 0])) is [1, 2, 0x12, 0, 0, 0, 0, 0, 0, 0, 0]);
        Check(MinerDeploy2Codec.Encode(new(258, [1, 2, 3])) is [0, 0, 0, 0, 0, 0, 1, 2, 1, 2, 3]);
        Check(MinerDeploy2Codec.Decode([1, 2, 0x12]) is { Ore: 258, Tools: [1, 2, 0] });
        Check(MinerDeploy2Codec.Layout.Fields[0].Move is not null && MinerDeploy3Codec.Layout.Fields[0].Move is null);

        var move = new FieldMove(type: "u8", offset: 0, length: null, hasStarted: true);
        var layout = new RecordLayout("Cart", "cart:{id}", 3, null, new FieldLayout("Load", "u16", 8) { Move = move });
        FieldCodec<int> load = FieldCodecs.ForNumber<int>(layout, 0);
        byte[] bytes = [9, 0, 0];
        Check(load.ReadBits(record: bytes) == 9);
        load.WriteBits(bits: 258, record: bytes);
        Check(bytes is [0, 1, 2]);

        var to = new MovingToAttribute(type: "u8", offset: 24) { Length = 3 };
        var from = new MovedFromAttribute(type: "u4", offset: "#4") { Length = 2 };
        Check(to is { Type: "u8", Offset: "24", Length: 3 } && from is { Type: "u4", Offset: "#4", Length: 2 });
    }

    public static async Task SweepsAsync(BitfieldStore store)
    {
        var wallets = new WalletRepository(store);
        await wallets.Xp.SetAsync(1, 1);
        await wallets.Xp.SetAsync("ann", 1);
        await wallets.Xp.SetAsync(3, 2);
        var progress = new LastReport();
        var gift = new WalletUpdate().RequireXp(1).IncrementGems(50).SetXp(2).WithNote("gift");
        Check(await wallets.UpdateAllAsync(update: gift, progress: progress, cancellationToken: default) == 2);
        Check(progress.Value == 3 && await wallets.UpdateAllAsync(gift) == 0 && await wallets.Gems.SumAsync() == 400);
        Check(await wallets.ReadJournalAsync("ann").ToListAsync() is [{ After: 150, Note: "gift" }]);

        var scores = new ScoreRepository(store);
        await scores.SetManyAsync([(1, new Score(10, null)), (9999, new Score(20, null))]);
        Check(await scores.UpdateAllAsync(new ScoreUpdate().IncrementPoints(1)) == 2);
        Check(await scores.Points.SumAsync() == 32);
        Check(await scores.DeleteAllAsync(progress: progress, cancellationToken: default) == 2 && progress.Value == 2);
        Check(await scores.CountAsync() == 0 && await wallets.DeleteAllAsync() == 3 && !await wallets.ExistsAsync(1));
    }

    public static async Task TiesAsync(BitfieldStore store)
    {
        var scores = new ScoreRepository(store);
        await scores.SetManyAsync([
            (1, new Score(30, null)),
            (2, new Score(30, Clock.Start + Hour)),
            (3, new Score(30, Clock.Start)),
            (4, new Score(10, Clock.Start)),
            (5000, new Score(70, Clock.Start)),
        ]);

        FieldRanking<uint> ranking = await scores.Points.RankAllAsync(scores.ReachedAt);
        Check(ranking.RankOf(3) == 2 && ranking.RankOf(2) == 3 && ranking.RankOf(1) == 4 && ranking.RankFor(30) == 2);
        var progress = new LastReport();
        var reversed = await scores.Points.RankAllAsync(
            thenBy: scores.ReachedAt,
            where: score => score.Points > 10,
            ascending: true,
            thenByDescending: true,
            progress: progress,
            cancellationToken: default
        );
        Check(reversed.Page(0, 9).Select(entry => (long)entry.Id).SequenceEqual([2, 3, 1, 5000]));
        Check(progress.Value == 5);

        var (rank, id, value) = (await scores.Points.TopAsync(2, scores.ReachedAt))[1];
        Check(rank == 2 && id == 3 && value == 30);
        var top = await scores.Points.TopAsync(
            count: 2,
            thenBy: scores.ReachedAt,
            where: score => score.Points < 70,
            thenByDescending: true,
            progress: null,
            cancellationToken: default
        );
        Check(top.SequenceEqual([(1L, 2, 30u), (2L, 3, 30u)]));
        var bottom = await scores.Points.BottomAsync(
            count: 1,
            thenBy: scores.ReachedAt,
            where: score => score.Points > 10,
            thenByDescending: false,
            progress: null,
            cancellationToken: default
        );
        Check(bottom is [{ Rank: 1, Value: 30 } least] && least.Id == 3);

        // The overloads without thenBy still take a null or a lambda in its position.
        var tied = await scores.Points.TopAsync(3, null);
        Check((await scores.Points.RankAllAsync(score => score.Points == 30)).RankOf(2) == 1);
        Check(tied.ToRows() is [(1, "5000", 70), (2, "1", 30), (2, "2", 30)]);
        Check(FieldRankingRowExtensions.ToRows(best: tied).Length == 3);
        Check(FieldRankingRowExtensions.ToRows(entries: top) is [{ Rank: 1, Id: "2", Value: 30 }, { Id: "3" }]);

        FieldRankingRow<uint>[] rows = ranking.Page(skip: 0, take: 1).ToRows();
        Check(JsonSerializer.Serialize(rows, JsonSerializerOptions.Web) == """[{"rank":1,"id":"5000","value":70}]""");
        var row = new FieldRankingRow<uint>(Rank: 1, Id: "5000", Value: 70);
        var other = row with { Rank = 2, Id = "3", Value = 30 };
        Check(row == rows[0] && row != other && other is (2, "3", 30) && row.ToString().Contains("Id = 5000"));
        CheckEquality(row, rows[0], other);
    }
}
