using BitfieldMapper.Tests.Ordinary;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>A calendar in a transaction, and the retention of any cohort.</summary>
public class SignInTests
{
    private static readonly DateOnly Today = new(2028, 12, 31);
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private static Ordinary.HeroUpdate Reward => new Ordinary.HeroUpdate().IncrementWallet(Currency.Gems, 10);

    [Theory, EveryStore]
    public async Task A_day_is_marked_and_rewarded_once(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (signIns, heroes) = (new DayCalendar(store, "signin:{{{id}}}"), new Ordinary.HeroRepository(store));
        var signIn = store.CreateTransaction().Mark(signIns, 7, Today).Update(heroes, 7, Reward);

        var results = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => signIn.ExecuteAsync()));

        Assert.Equal(10u, Assert.Single(results, result => result.Applied).Get<Ordinary.Hero>(1).After.Wallet[1]);
        Assert.All(results.Where(result => !result.Applied), result =>
            Assert.Equal((0, "Mark"), (result.RefusedAt, result.RefusedBy))
        );
        Assert.Equal([Today], await signIns.DaysAsync(7, Today.AddYears(-1), Today.AddYears(1)));
        Assert.Equal(10u, await heroes.Wallet[Currency.Gems].GetAsync(7));
    }

    [Theory, EveryStore]
    public async Task A_refused_reward_marks_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var signIns = new DayCalendar(test.Store, "signin:{{{id}}}");
        var fee = new Ordinary.HeroUpdate().SpendBalance(1);

        var result = await test
            .Store.CreateTransaction()
            .Mark(signIns, 7, Today)
            .Update(new Ordinary.HeroRepository(test.Store), 7, fee)
            .ExecuteAsync();

        Assert.Equal((1, "Balance"), (result.RefusedAt, result.RefusedBy));
        Assert.Empty(await test.KeysAsync());
    }

    [Theory, EveryStore]
    public async Task A_mark_writes_what_MarkAsync_writes(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        foreach (var (template, suffix) in new[] { ("y:{{{id}}}", "2028"), ("m:{{{id}}}:{yyyyMM}", "202812") })
        {
            var calendar = new DayCalendar(test.Store, template);
            DateOnly[] days = [new(2028, 12, 2), new(2028, 12, 10)];
            await test.Store.CreateTransaction().Mark(calendar, 1, days[0]).Mark(calendar, 1, days[1]).ExecuteAsync();
            await calendar.MarkAsync(2, days[0]);
            await calendar.MarkAsync(2, days[1]);

            var expected = await test.HexAsync($"{template[0]}:{{2}}:{suffix}");
            Assert.NotNull(expected);
            Assert.Equal(expected, await test.HexAsync($"{template[0]}:{{1}}:{suffix}"));
        }
    }

    [Theory, EveryStore]
    public async Task A_retry_gets_the_first_result_although_the_key_has_less_time_left(StoreKind kind)
    {
        var clock = new FakeTimeProvider(new(Today, new(12, 0), TimeSpan.Zero));
        var store = (await TestStore.OpenAsync(kind, time: clock)).Store;
        var (signIns, heroes) = (
            new DayCalendar(store, "signin:{{{id}}}", keepFor: Day),
            new Ordinary.HeroRepository(store)
        );

        Assert.True((await SignInAsync(7)).Applied);
        Assert.InRange((await store.TimeToLiveAsync("signin:{7}:2028"))!.Value.TotalHours, 35.9, 36);
        clock.Advance(TimeSpan.FromHours(1));
        Assert.True(await SignInAsync(7) is { Applied: true, Replayed: true });

        clock.Advance(TimeSpan.FromHours(35));
        Assert.True(await SignInAsync(7) is { Applied: true, Replayed: true });
        Assert.True(await SignInAsync(8) is { RefusedAt: 0, RefusedBy: "Mark" });
        Assert.Equal((10u, false), (await heroes.Wallet[Currency.Gems].GetAsync(7), await heroes.ExistsAsync(8)));

        Task<BitfieldTransactionResult> SignInAsync(int id) =>
            store
                .CreateTransaction()
                .Mark(signIns, id, Today)
                .Update(heroes, id, Reward)
                .ExecuteOnceAsync("sign-in", 9 * Day);
    }

    [Theory, EveryStore]
    public async Task The_token_belongs_to_the_record_although_marks_come_first(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (signIns, heroes) = (new DayCalendar(store, "signin:{{{id}}}"), new Ordinary.HeroRepository(store));
        await signIns.MarkAsync(7, Today);
        var overNewYear = store
            .CreateTransaction()
            .Mark(signIns, 7, Today.AddDays(1))
            .Mark(signIns, 7, Today)
            .Update(heroes, 7, Reward);
        var signIn = store.CreateTransaction().Mark(signIns, 7, Today.AddDays(1)).Update(heroes, 7, Reward);

        Assert.Equal(1, (await overNewYear.ExecuteAsync()).RefusedAt);
        Assert.True((await signIn.ExecuteUnlessDoneAsync("sign-in", Day)).Applied);
        Assert.True((await heroes.SettleAsync(7, "sign-in", Day)).Applied);
    }

    [Theory, EveryStore]
    public async Task A_transaction_that_starts_with_several_marks_is_settled_by_its_record(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (signIns, heroes) = (new DayCalendar(store, "signin:{{{id}}}"), new Ordinary.HeroRepository(store));
        var overNewYear = store
            .CreateTransaction()
            .Mark(signIns, 7, Today)
            .Mark(signIns, 7, Today.AddDays(1))
            .Update(heroes, 7, Reward);

        var result = await overNewYear.ExecuteUnlessDoneAsync("sign-in", Day);

        Assert.True(result.Applied);
        Assert.True((await heroes.SettleAsync(7, "sign-in", Day)).Applied);
    }

    [Fact]
    public void A_calendar_of_another_store_is_refused()
    {
        var calendar = new DayCalendar(new InMemoryBitfieldStore(), "signin:{id}");

        var error = Assert.Throws<ArgumentException>(() =>
            new InMemoryBitfieldStore().CreateTransaction().Mark(calendar, 1, Today)
        );

        Assert.Contains("is of another store", error.Message);
    }

    [Theory, EveryStore]
    public async Task Retention_follows_any_cohort(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (signUps, active) = (new ActivityLog(store, "new"), new ActivityLog(store, "active"));
        await signUps.RecordManyAsync([1, 2, 3], Today);
        await active.RecordManyAsync([1, 9], Today);
        await active.RecordManyAsync([1, 2, 9], Today.AddDays(1));
        await active.RecordManyAsync([3, 9], Today.AddDays(3));

        Assert.Equal([3, 2, 0, 1], await active.RetentionAsync(cohort: signUps.On(Today), Today, periods: 3));
        Assert.Equal([3, 1], await active.RetentionAsync(signUps.On(Today), Today, periods: 1, daysPerPeriod: 2));
    }
}
