namespace BitfieldMapper.Tests;

/// <summary>What the manual says under "Expiry".</summary>
public class CollectionExpiryTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task A_collection_that_does_not_exist_takes_no_expiry(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var set = new IdSet(test.Store, "set");
        var day = new ActivityLog(test.Store, "log").On(new(2024, 3, 5));
        var array = new PackedArray(test.Store, "array", "u4", length: 10);
        await set.AddAsync(1);
        await set.ExpireAsync(Hour);
        await set.DeleteAsync();

        Assert.False(await set.ExpireAsync(Hour));
        Assert.False(await day.ExpireAsync(Hour));
        Assert.False(await array.ExpireAsync(Hour));
        await set.AddAsync(1);
        await day.AddAsync(1);
        await array.SetAsync(0, 1);

        Assert.Equal([null, null, null, null, null], await MinutesLeftAsync(test));
    }

    [Theory]
    [EveryStore]
    public async Task An_expiry_set_after_a_write_covers_later_writes(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var store = test.Store;

        // begin-snippet: collection-expiry
        var lobby = new IdSet(store, "lobby");
        await lobby.AddAsync(7);
        await lobby.ExpireAsync(TimeSpan.FromHours(1)); // true, because the set exists
        await lobby.AddAsync(5_000_000); // its new chunk expires with the rest
        // end-snippet

        Assert.Equal([60, 60, 60], await MinutesLeftAsync(test));

        var others = new IdSet(store, "others");
        await others.AddAsync(9_000_000);
        await (lobby | others).StoreAsync(lobby);
        await others.DeleteAsync();
        var array = new PackedArray(store, "array", "u4", length: 100_000);
        await array.SetAsync(0, 1);
        Assert.True(await array.ExpireAsync(Hour));
        await array.SetRangeAsync(0, Enumerable.Repeat(3L, 100_000).ToArray());
        await array.IncrementAsync(5, 1);

        Assert.Equal([60, 60, 60, 60, 60], await MinutesLeftAsync(test));
    }

    [Theory]
    [EveryStore]
    public async Task KeepFor_covers_the_first_write(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var today = DateOnly.FromDateTime(test.Now.UtcDateTime);

        await new ActivityLog(test.Store, "log", keepFor: Hour).RecordAsync(1, today);
        await new DayCalendar(test.Store, "days:{id}", keepFor: Hour).MarkAsync(1, today);

        Assert.Equal(3, (await MinutesLeftAsync(test)).Count(minutes => minutes >= 59));
    }

    private static async Task<double?[]> MinutesLeftAsync(TestStore test)
    {
        var keys = await test.KeysAsync();
        var times = await Task.WhenAll(keys.Select(key => test.Store.TimeToLiveAsync(key)));
        return Array.ConvertAll(times, time => time is { } left ? Math.Round(left.TotalMinutes) : (double?)null);
    }
}
