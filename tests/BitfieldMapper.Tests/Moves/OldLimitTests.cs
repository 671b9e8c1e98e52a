#pragma warning disable BFM011 // They are versions of one record.

namespace BitfieldMapper.Tests;

[BitfieldRecord("chest:{id}", Overflow = Overflow.Fail, ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
public record Chest0([Bits("u7", 16, Overflow = Overflow.Saturate)] byte Keys);

[BitfieldRecord("chest:{id}", Overflow = Overflow.Fail, ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
public record Chest1(
    [Bits("u16", 0), MovingTo("u40", 24), Journaled] long Gold,
    [Bits("u7", 16, Overflow = Overflow.Saturate), MovingTo("u8", 64)] byte Keys,
    [Bits("u2", 72), MovingTo("u4", 74)] Perks Perks,
    [Bits("u12", 80), MovingTo("u20", 92)] TimeSpan? Best
);

/// <summary>Under deploy 1, a step whose value is past the old limits is still the step that was asked.</summary>
public class OldLimitTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory, EveryStore]
    public async Task A_transaction_keeps_its_note(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var chests = new Chest1Repository(store);

        // As deploy 2 leaves it: 5 gold, in the new place.
        await store.ExecuteAsync("chest:1", BitfieldCommand.Parse("SET u40 24 5"));
        await store
            .CreateTransaction()
            .Update(chests, 1, new Chest1Update().IncrementKeys(1))
            .Update(chests, 1, new Chest1Update().SetGold(70_000))
            .WithNote("prize")
            .ExecuteAsync();

        Assert.Equal(["Gold 5>70000 prize"], await chests.HistoryAsync(1));
    }

    [Theory, EveryStore]
    public async Task A_write_that_changes_nothing_creates_the_record_and_renews_it(StoreKind kind)
    {
        var chests = new Chest1Repository((await TestStore.OpenAsync(kind)).Store);

        await chests.Perks.RemoveAsync(1, (Perks)8);
        await chests.Perks.RemoveAsync(3, (Perks)4);
        await chests.Best.SetAsync(2, TimeSpan.FromSeconds(3));
        await chests.ExpireAsync(2, 9 * Hour);
        Assert.Equal(TimeSpan.FromSeconds(3), await chests.Best.LowerAsync(2, TimeSpan.FromMinutes(1)));

        Assert.Equal((true, true), (await chests.ExistsAsync(1), await chests.ExistsAsync(3)));
        Assert.InRange((await chests.TimeToLiveAsync(2))!.Value, Hour / 2, Hour);
    }

    [Theory, EveryStore]
    public async Task A_retry_of_a_value_that_the_build_before_had_clamped_throws_and_does_not_apply(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await new Chest0Repository(store).UpdateOnceAsync(1, new Chest0Update().SetKeys(200), "gift", Hour);
        var chests = new Chest1Repository(store);
        Assert.Equal(126, await chests.Keys.IncrementAsync(1, -1));

        await Assert.ThrowsAsync<BitfieldTokenException>(() =>
            chests.UpdateOnceAsync(1, new Chest1Update().SetKeys(200), "gift", Hour)
        );

        Assert.Equal(126, await chests.Keys.GetAsync(1));
    }

    [Theory, EveryStore]
    public async Task An_import_and_a_migration_name_a_value_that_a_write_would_clamp(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var source = new Oddity2Repository(new InMemoryBitfieldStore());
        await source.SetAsync(7, new(900, Perks.Mount, null));
        using var file = new MemoryStream();
        await source.ExportAsync(file);
        var one = new Oddity1Repository(test.Store);

        var import = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            one.ImportAsync(new MemoryStream(file.ToArray()))
        );
        var migration = await Assert.ThrowsAsync<BitfieldMigrationException>(() =>
            source.MigrateAsync(one, old => new(old.Level, old.Perks, old.Best))
        );

        Assert.StartsWith("Line 1: Oddity1.Level cannot hold 900", import.Message);
        Assert.Equal([7], migration.Ids);
        Assert.Empty(await test.KeysAsync());
    }

    [Theory, EveryStore]
    public async Task A_modified_value_keeps_its_bounds_once_it_is_free_of_the_old_limits(StoreKind kind)
    {
        var two = new Oddity2Repository((await TestStore.OpenAsync(kind)).Store);

        var result = await two.ModifyAsync(1, oddity => oddity with { Level = 1001 });

        Assert.Equal((1000, 1000), (result.After.Level, await two.Level.GetAsync(1)));
    }

    [Fact]
    public async Task A_collection_of_several_groups_is_refused_before_its_first_write()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        var diggers = new Digger1Repository(test.Store, season: 1);
        var last = 2 * diggers.Table.RecordsPerGroup;
        var records = Enumerable
            .Range(0, last + 1)
            .Select(id => (id, new Digger1(id == last ? 70_000 : 1, 0)))
            .ToList();

        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => diggers.SetManyAsync(records));

        Assert.StartsWith($"Record '{last}': Digger1.Gold cannot hold 70000", error.Message);
        Assert.Empty(await test.KeysAsync());
    }
}
