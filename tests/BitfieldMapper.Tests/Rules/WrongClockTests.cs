using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>The table in docs/rules.md, "The clock". Stamina holds 30 units of five minutes each.</summary>
public class WrongClockTests
{
    // A knight's day starts at 20:00 UTC.
    private static readonly DateTimeOffset NewDay = new(2026, 3, 1, 20, 0, 0, TimeSpan.Zero);
    private static readonly DateTimeOffset Now = NewDay.AddMinutes(10);
    private static readonly DateTimeOffset Behind = Now.AddMinutes(-50);
    private static readonly DateTimeOffset Ahead = Now.AddMinutes(50);

    private readonly FakeTimeProvider _clock = new(Now);

    [Theory]
    [EveryStore]
    public async Task A_slow_clock_sees_fewer_units_and_a_fast_one_more(StoreKind kind)
    {
        var knights = await OpenAsync(kind);
        await knights.Stamina.TrySpendAsync(1, 15);

        _clock.AdjustTime(Behind);
        Assert.Equal(new(Spent: false, Left: 5, TimeSpan.FromMinutes(5)), await knights.Stamina.TrySpendAsync(1, 6));

        _clock.AdjustTime(Ahead);
        Assert.Equal(new(Spent: true, Left: 0, TimeSpan.Zero), await knights.Stamina.TrySpendAsync(1, 25));
        Assert.Equal(Ahead.AddMinutes(5), (await knights.Stamina.GetAsync(1)).NextAt(Now));
    }

    [Theory]
    [EveryStore]
    public async Task A_spend_from_a_full_count_is_dated_by_its_own_clock(StoreKind kind)
    {
        var knights = await OpenAsync(kind);

        _clock.AdjustTime(Behind);
        await knights.Stamina.TrySpendAsync(1, 12);
        _clock.AdjustTime(Ahead);
        await knights.Stamina.TrySpendAsync(2, 12);

        Assert.Equal(28, (await knights.Stamina.GetAsync(1)).At(Now));
        Assert.Equal(8, (await knights.Stamina.GetAsync(2)).At(Now));
    }

    [Theory]
    [EveryStore]
    public async Task A_restore_gives_exactly_its_amount_whatever_the_clock(StoreKind kind)
    {
        var knights = await OpenAsync(kind);
        foreach (var (id, time, seen) in new[] { (1, Behind, 0), (2, Now, 1), (3, Ahead, 11) })
        {
            _clock.AdjustTime(Now);
            await knights.Stamina.TrySpendAsync(id, 30);

            _clock.AdjustTime(time);
            Assert.Equal(seen, await knights.Stamina.RestoreAsync(id, 1));
            Assert.Equal(1, (await knights.Stamina.GetAsync(id)).At(Now));

            await knights.UpdateAsync(id, new KnightUpdate().RestoreStamina(2));
            Assert.Equal(3, (await knights.Stamina.GetAsync(id)).At(Now));

            Assert.Equal(30, await knights.Stamina.RestoreAsync(id, 30));
            Assert.Equal(30, (await knights.Stamina.GetAsync(id)).At(Now));
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_fast_clock_s_restore_of_the_maximum_fills_the_count_for_every_clock(StoreKind kind)
    {
        var squires = new SquireRepository((await OpenAsync(kind)).Store);
        _clock.AdjustTime(Ahead);
        await squires.Stamina.TrySpendAsync(1, 30);

        await squires.Stamina.RestoreAsync(1, 30);

        Assert.Equal(30, (await squires.Stamina.GetAsync(1)).At(Behind));
        Assert.Equal(1, await squires.CountAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_slow_clock_counts_in_the_old_period_until_the_new_one_is_begun(StoreKind kind)
    {
        var knights = await OpenAsync(kind);

        _clock.AdjustTime(Behind);
        Assert.Equal(3, await knights.Quests.IncrementAsync(1, 3));
        Assert.Null(await knights.Quests.TryIncrementAsync(1, 1));

        _clock.AdjustTime(Now);
        Assert.Equal(2, await knights.Quests.IncrementAsync(1, 2));

        _clock.AdjustTime(Behind);
        Assert.Equal(3, await knights.Quests.IncrementAsync(1, 1));
        Assert.Null(await knights.Quests.TryIncrementAsync(1, 1));
        Assert.Equal(3, (await knights.Quests.GetAsync(1)).At(Now));
    }

    [Theory]
    [EveryStore]
    public async Task A_fast_clock_begins_the_new_period_early_for_everyone(StoreKind kind)
    {
        var knights = await OpenAsync(kind);
        _clock.AdjustTime(NewDay.AddMinutes(-10));
        await knights.Quests.IncrementAsync(1, 3);

        _clock.AdjustTime(NewDay.AddMinutes(40));
        Assert.Equal(1, await knights.Quests.IncrementAsync(1, 1));

        _clock.AdjustTime(NewDay.AddMinutes(-10));
        Assert.Equal(2, await knights.Quests.IncrementAsync(1, 1));
        Assert.Equal(2, (await knights.Quests.GetAsync(1)).At(NewDay));
    }

    [Theory]
    [EveryStore]
    public async Task A_clock_that_was_far_ahead_leaves_counts_spent_until_they_are_mended(StoreKind kind)
    {
        var knights = await OpenAsync(kind);
        _clock.AdjustTime(Now.AddYears(10));
        await knights.UpdateAsync(1, new KnightUpdate().SpendStamina(1).IncrementQuests(3));
        await knights.Stamina.TrySpendAsync(2, 1);
        _clock.AdjustTime(Now);

        Assert.False((await knights.Stamina.TrySpendAsync(1, 1)).Spent);
        Assert.Equal(0, await knights.Stamina.RestoreAsync(1, 29));
        Assert.Equal(30, await knights.Stamina.RestoreAsync(1, 30));
        await knights.Stamina.SetAsync(2, default);
        Assert.Equal(29, (await knights.Stamina.TrySpendAsync(2, 1)).Left);

        _clock.Advance(TimeSpan.FromDays(2));
        Assert.Null(await knights.Quests.TryIncrementAsync(1, 1));
        await knights.Quests.SetAsync(1, default);
        Assert.Equal(1, await knights.Quests.IncrementAsync(1, 1));
    }

    [Theory]
    [EveryStore]
    public async Task A_count_that_a_tightened_rule_left_below_empty_takes_a_full_restore(StoreKind kind)
    {
        var knights = await OpenAsync(kind);

        // What an empty count held while Max was 40.
        await knights.Stamina.SetAsync(1, new() { FullAt = Now.AddMinutes(40 * 5) });

        Assert.Equal(0, await knights.Stamina.RestoreAsync(1, 5));
        Assert.Equal(Now.AddMinutes(35 * 5), (await knights.Stamina.GetAsync(1)).FullAt);
        Assert.Equal(30, await knights.Stamina.RestoreAsync(1, long.MaxValue));
    }

    private async Task<KnightRepository> OpenAsync(StoreKind kind) =>
        new((await TestStore.OpenAsync(kind, time: _clock)).Store);
}
