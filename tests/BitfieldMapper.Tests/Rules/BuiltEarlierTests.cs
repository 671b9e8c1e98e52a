using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>A write goes by the time at which it runs, however long ago it was built.</summary>
public class BuiltEarlierTests
{
    // Ten minutes later, a squire's day has ended and two units of stamina are back.
    private static readonly DateTimeOffset Built = new(2026, 3, 1, 23, 55, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset Run = Built.AddMinutes(10);

    private readonly FakeTimeProvider _clock = new(Built);

    [Theory]
    [EveryStore]
    public async Task A_batch_restores_only_its_amount(StoreKind kind)
    {
        var knights = new KnightRepository(await OpenAsync(kind));
        var batch = knights.CreateBatch();
        batch.Update(1, new KnightUpdate().RestoreStamina(1));
        _clock.AdjustTime(Run);
        await knights.Stamina.TrySpendAsync(1, 30);

        await batch.ExecuteAsync();

        Assert.Equal(1, (await knights.Stamina.GetAsync(1)).At(Run));
    }

    [Theory]
    [EveryStore]
    public async Task A_batch_spends_counts_and_guards_at_the_time_that_it_runs(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        await squires.UpdateAsync(2, new SquireUpdate().SpendStamina(30).IncrementQuests(3));
        var batch = squires.CreateBatch();
        batch.Update(1, new SquireUpdate().SpendStamina(2).IncrementQuests(1));
        batch.Update(2, new SquireUpdate().RequireStaminaAtLeast(2).RequireQuestsAtMost(0));
        batch.Update(2, new SquireUpdate().RequireQuestsAtLeast(3));
        _clock.AdjustTime(Run);

        var result = await batch.ExecuteAsync();

        var squire = await squires.GetAsync(1);
        Assert.Equal(28, squire.Stamina.At(Run));
        Assert.Equal(1, squire.Quests.At(Run));
        Assert.Equal([2], result.Refused);
    }

    [Theory]
    [EveryStore]
    public async Task A_batch_keeps_its_order_and_the_steps_that_each_entry_had(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        var quest = new SquireUpdate().IncrementGold(-10).SpendStamina(1);
        var batch = squires.CreateBatch();
        batch.Update(1, quest);
        batch.Increment(squires.Gold, 1, 25, Overflow.Wrap);
        batch.Update(1, quest);
        batch.Update(1, quest.SpendStamina(4));
        batch.Update(1, quest);
        batch.Increment(squires.Gold, 1, 25, Overflow.Wrap);
        quest.SpendStamina(20);
        _clock.AdjustTime(Run);

        var result = await batch.ExecuteAsync();

        var squire = await squires.GetAsync(1);
        Assert.Equal([0, 4], result.Refused);
        Assert.Equal(30u, squire.Gold);
        Assert.Equal(24, squire.Stamina.At(Run));
    }

    [Fact]
    public async Task A_batch_refuses_a_bad_id_when_it_is_added()
    {
        var batch = new SquireRepository(await OpenAsync(StoreKind.InMemory)).CreateBatch();

        Assert.Throws<ArgumentOutOfRangeException>(() => batch.Update(-1, new SquireUpdate().SpendStamina(1)));
        Assert.Equal(0, (await batch.ExecuteAsync()).Count);
    }

    [Theory]
    [EveryStore]
    public async Task A_transaction_and_an_update_read_the_clock_each_time_that_they_run(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        var quest = new SquireUpdate().SpendStamina(1).IncrementQuests(3);
        var transaction = squires.Store.CreateTransaction().Update(squires, 1, quest);
        await transaction.ExecuteAsync();
        await squires.UpdateAsync(2, quest);
        _clock.AdjustTime(Run);

        await transaction.ExecuteAsync();
        await squires.UpdateAsync(2, quest);

        Assert.All(await squires.GetManyAsync([1, 2]), squire =>
            Assert.Equal((29, 3), (squire.Stamina.At(Run), squire.Quests.At(Run)))
        );
    }

    [Theory]
    [EveryStore]
    public async Task A_slow_modify_leaves_the_counts_as_they_were(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        await squires.UpdateAsync(1, new SquireUpdate().SpendStamina(5).IncrementQuests(3));

        await squires.ModifyAsync(1, squire =>
        {
            _clock.AdjustTime(Run);
            return squire with { Gold = 7 };
        });

        var after = await squires.GetAsync(1);
        Assert.Equal((7u, 27, 0), (after.Gold, after.Stamina.At(Run), after.Quests.At(Run)));
    }

    private async Task<BitfieldStore> OpenAsync(StoreKind kind) =>
        (await TestStore.OpenAsync(kind, time: _clock)).Store;
}
