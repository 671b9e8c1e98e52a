namespace BitfieldMapper.Tests;

/// <summary>A call whose first attempt and retry are made by neighbouring stages.</summary>
public class MoveRetryTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task A_retry_gets_the_first_result_from_the_stage_before_or_after(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{g}:");
        var id = 0;
        foreach (var (first, retry) in new[] { (0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 2), (0, 2) })
        {
            foreach (var asTransaction in new[] { false, true })
            {
                foreach (
                    var (gold, by) in new (long, long)[] { (50, -30), (20, -30), (30, -30), (65_535, 1), (0, 70_000) }
                )
                {
                    await StageOf(store, first, asTransaction).Put(++id, gold);
                    var result = await StageOf(store, first, asTransaction).Call(id, by);
                    var stored = await store.ReadAsync($"miner:{id}");

                    Assert.Equal(result, await StageOf(store, retry, asTransaction).Call(id, by));
                    Assert.Equal(stored, await store.ReadAsync($"miner:{id}"));
                    var fits = gold + by >= 0 && (first >= 2 || gold + by <= 65_535);
                    Assert.Equal(fits ? (null, gold, gold + by) : ("Gold", gold, gold), result);
                    await Assert.ThrowsAsync<BitfieldTokenException>(() =>
                        StageOf(store, retry, asTransaction).Call(id, by - 1)
                    );
                }
            }
        }
    }

    [Theory]
    [EveryStore]
    public async Task An_attempt_that_must_first_move_a_value_leaves_no_receipt(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;

        // The first runs in plan.lua, and the others in their shape's script.
        for (var id = 0; id < 4; id++)
        {
            await StageOf(store, 0, false).Put(id, 50);
            Assert.Equal((null, 50, 20), await StageOf(store, 2, false).Call(id, -30));
            Assert.Equal((null, 50, 20), await StageOf(store, 3, false).Call(id, -30));
        }
    }

    [Theory]
    [EveryStore]
    public async Task Deploy_3_reads_the_whole_record_from_a_receipt_of_deploy_2(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{g}:");
        var (two, three) = (new Miner2Repository(store), new Miner3Repository(store));
        await new Miner0Repository(store).SetManyAsync([(1, new Miner0(500, 0, [0, 4])), (2, new(500, 0, [0, 4]))]);
        await two.UpdateOnceAsync(1, new Miner2Update().IncrementGems(1), "t", Hour);
        await store.CreateTransaction().Update(two, 2, new Miner2Update().SetGold(9)).ExecuteOnceAsync("t", Hour);

        var update = await three.UpdateOnceAsync(1, new Miner3Update().IncrementGems(1), "t", Hour);
        var transaction = await store
            .CreateTransaction()
            .Update(three, 2, new Miner3Update().SetGold(9))
            .ExecuteOnceAsync("t", Hour);

        Assert.Equivalent(new Miner3(500, 1, [0, 4, 0]), update.After, strict: true);
        Assert.Equivalent(new Miner3(500, 0, [0, 4, 0]), transaction.Get<Miner3>(0).Before, strict: true);
    }

    [Theory]
    [InlineData(0b0000000000, 0b1111111111)]
    [InlineData(0b1111111111, 0b0000000000)]
    [InlineData(0b1010000001, 0b0000000001)]
    public async Task A_retry_knows_ten_moving_fields_at_any_stages(int startedAtFirst, int startedAtRetry)
    {
        var store = new InMemoryBitfieldStore();

        Assert.Null((await AddToEachAsync(startedAtFirst)).FirstRun);
        Assert.NotNull((await AddToEachAsync(startedAtRetry)).FirstRun);

        ValueTask<Outcome> AddToEachAsync(int started)
        {
            FieldLayout[] fields =
            [
                .. Enumerable
                    .Range(0, 10)
                    .Select(i => new FieldLayout($"F{i}", "u16", 80 + (16 * i))
                    {
                        Move = new("u8", 8 * i, length: null, hasStarted: ((started >> i) & 1) == 1),
                    }),
            ];
            var table = new RecordTable(store, new("Many", "many:{id}", 30, null, fields));
            var steps = Array.ConvertAll(fields, field => new Step(StepKind.Increment, field, 0, 1));
            var change = StepCompiler.Compile(table.Layout, steps, now: 0);
            var receipt = table.ReceiptFor(steps, change, now: 0, "t", Hour);
            return table.RunAsync(table.Locate(1), steps, note: null, change, now: 0, receipt, default);
        }
    }

    private static Stage StageOf(BitfieldStore store, int stage, bool asTransaction)
    {
        return stage switch
        {
            0 => Of(
                new Miner0Repository(store),
                gold => new Miner0Update().SetGold((ushort)gold),
                by => new Miner0Update().RequireGoldAtLeast(0).RequireGoldAtMost(65_535).IncrementGold(by),
                miner => miner.Gold
            ),
            1 => Of(
                new Miner1Repository(store),
                gold => new Miner1Update().SetGold(gold),
                by => new Miner1Update().RequireGoldAtLeast(0).RequireGoldAtMost(65_535).IncrementGold(by),
                miner => miner.Gold
            ),
            2 => Of(
                new Miner2Repository(store),
                gold => new Miner2Update().SetGold(gold),
                by => new Miner2Update().RequireGoldAtLeast(0).RequireGoldAtMost(65_535).IncrementGold(by),
                miner => miner.Gold
            ),
            _ => Of(
                new Miner3Repository(store),
                gold => new Miner3Update().SetGold(gold),
                by => new Miner3Update().RequireGoldAtLeast(0).RequireGoldAtMost(65_535).IncrementGold(by),
                miner => miner.Gold
            ),
        };

        Stage Of<T>(
            BitfieldRepository<T> miners,
            Func<long, RecordUpdate<T>> set,
            Func<long, RecordUpdate<T>> add,
            Func<T, long> goldOf
        ) =>
            new(
                (id, gold) => miners.UpdateAsync(id, set(gold)),
                async (id, by) =>
                {
                    var result = asTransaction
                        ? (
                            await store.CreateTransaction().Update(miners, id, add(by)).ExecuteOnceAsync("t", Hour)
                        ).Get<T>(0)
                        : await miners.UpdateOnceAsync(id, add(by), "t", Hour);
                    return (result.RefusedBy, goldOf(result.Before), goldOf(result.After));
                }
            );
    }

    private sealed record Stage(
        Func<int, long, Task> Put,
        Func<int, long, Task<(string? RefusedBy, long Before, long After)>> Call
    );
}
