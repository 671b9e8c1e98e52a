namespace BitfieldMapper.Tests.StoredData;

/// <summary>The recipes in docs/stored-data.md. The assertions hold the values that its comments give.</summary>
public class StoredDataTests
{
    [Theory, EveryStore]
    public async Task Moving_a_field(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await new HeroTodayRepository(store).Gold.SetAsync(1, 65_535);
        await new HeroDeploy1Repository(store).EnsureLayoutAsync();
        var heroes = new HeroDeploy2Repository(store);

        // begin-snippet: move-finish
        long moved = await heroes.FinishMovesAsync(); // in deploy 2, once no deploy 1 is left
        // end-snippet

        var settled = new HeroDeploy3Repository(store);
        await settled.EnsureLayoutAsync();
        Assert.Equal((1, 65_536), (moved, await settled.Gold.IncrementAsync(1, 1)));
    }

    [Theory, EveryStore]
    public async Task A_gift_and_a_new_field(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var mages = new MageRepository(store);
        await new MageBeforeRepository(store).Gems.SetAsync(1, 5);
        await mages.BagSlots.IncrementAsync(2, 1);

        // begin-snippet: gift-to-all
        var gift = new MageUpdate().RequireGotGift(false).IncrementGems(100).SetGotGift(true);
        long gifted = await mages.UpdateAllAsync(gift);
        // end-snippet

        // begin-snippet: new-field-update
        await mages.UpdateAllAsync(new MageUpdate().RequireBagSlots(0).SetBagSlots(20));
        // end-snippet

        Assert.Equal((2, 0), (gifted, await mages.UpdateAllAsync(gift)));
        Assert.Equal([new(105, true, 20), new(100, true, 21)], await mages.GetManyAsync([1, 2]));
    }

    [Theory]
    [InlineData(StoreKind.InMemory)]
    [InlineData(StoreKind.Cluster)]
    public async Task A_second_record_on_the_same_ids(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (runs, extras) = (new RunRepository(store), new RunExtraRepository(store));
        await runs.Coins.SetAsync(7, 80);

        // begin-snippet: second-record-update
        var bought = await store
            .CreateTransaction()
            .Update(runs, 7, new RunUpdate().IncrementCoins(-50, Overflow.Fail))
            .Update(extras, 7, new RunExtraUpdate().IncrementPets(1))
            .ExecuteAsync();
        // end-snippet

        Assert.Equal((30u, 1), (bought.Get<Run>(0).After.Coins, await extras.Pets.GetAsync(7)));
    }
}
