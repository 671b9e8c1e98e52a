using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class ChosenRuleTests
{
    // A Sunday.
    private static readonly DateTimeOffset Noon = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);
    private static readonly RefillRate Vip = new(max: 50, every: TimeSpan.FromMinutes(3));
    private static readonly ResetSchedule Daily = new(ResetPeriod.Day, "UTC");
    private static readonly ResetSchedule Weekly = new(ResetPeriod.Week);

    private readonly FakeTimeProvider _clock = new(Noon);

    private DateTimeOffset Now => _clock.GetUtcNow();

    [Theory]
    [EveryStore]
    public async Task Calls_steps_and_values_go_by_the_rate_that_they_are_given(StoreKind kind)
    {
        var knights = new KnightRepository(await OpenAsync(kind));
        var stamina = knights.Stamina.With(Vip);

        Assert.Equal(new(true, 10, TimeSpan.Zero), await stamina.TrySpendAsync(1, 40));
        Assert.Equal(new(false, 10, TimeSpan.FromMinutes(6)), await stamina.TrySpendAsync(1, 12));
        Assert.Equal(45, await stamina.RestoreAsync(1, 35));

        var steps = new KnightUpdate()
            .RequireStaminaBetween(45, 45, Vip)
            .SpendStamina(35, Vip)
            .RequireStaminaAtMost(10, Vip)
            .RestoreStamina(31, Vip)
            .RequireStaminaAtLeast(41, Vip);
        var after = (await knights.UpdateAsync(1, steps)).After.Stamina;

        Assert.Equal(new(41, 50, Noon.AddMinutes(3)), after.With(Vip).Snapshot(Noon));
        Assert.Equal(new(24, 30, Noon.AddMinutes(2)), after.Snapshot(Noon));
        Assert.Equal(41, (await stamina.GetAsync(1)).At(Noon));
        Assert.Equal(41, await stamina.SumAsync());
        Assert.Equal("Stamina", (await knights.UpdateAsync(1, steps)).RefusedBy);
    }

    [Theory]
    [EveryStore]
    public async Task Many_callers_get_exactly_what_a_schedule_allows(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        var basic = new ResetSchedule(ResetPeriod.Week, firstDay: DayOfWeek.Tuesday, max: 2);
        var quest = new SquireUpdate().IncrementQuests(1, basic).IncrementGold(10);

        foreach (var day in Enumerable.Range(0, 4))
        {
            await Task.WhenAll(Enumerable.Range(0, 16).Select(_ => squires.UpdateAsync(7, quest)));

            Assert.Equal(day < 2 ? 20u : 40u, await squires.Gold.GetAsync(7));
            Assert.Null(await squires.Quests.With(basic).TryIncrementAsync(7, 1));
            _clock.Advance(TimeSpan.FromDays(1));
        }
    }

    [Theory]
    [EveryStore]
    public async Task Random_updates_under_changing_rules_agree_with_a_model(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        var random = new Random(23);
        var (fullAt, firstDay, count) = (Noon, DateTime.UnixEpoch, 0L);
        var outcomes = new HashSet<string?>();
        for (var round = 0; round < 300; round++)
        {
            _clock.Advance(TimeSpan.FromMinutes(random.Next(900)));
            var rate = new RefillRate(random.Next(4, 9), TimeSpan.FromHours(random.Next(1, 7)));
            var schedule = new ResetSchedule(
                ResetPeriod.Week,
                atHour: random.Next(24),
                firstDay: (DayOfWeek)random.Next(7),
                max: random.Next(4)
            );
            var cost = random.Next(1, 5);
            var update = new SquireUpdate().SpendStamina(cost, rate).IncrementQuests(1, schedule);

            var result = await squires.UpdateAsync(3, update);

            var nextFullAt = (fullAt > Now ? fullAt : Now) + (rate.Every * cost);
            var weekStart = Now.UtcDateTime.AddHours(-schedule.AtHour).Date;
            while (weekStart.DayOfWeek != schedule.FirstDay)
            {
                weekStart = weekStart.AddDays(-1);
            }

            var nextCount = firstDay < weekStart ? 1 : count + 1;
            var refusedBy = nextCount > schedule.Max ? "Quests" : null;
            refusedBy = nextFullAt - Now > rate.Every * rate.Max ? "Stamina" : refusedBy;
            Assert.Equal(refusedBy, result.RefusedBy);
            outcomes.Add(refusedBy);
            if (refusedBy is null)
            {
                (fullAt, count) = (nextFullAt, nextCount);
                firstDay = firstDay < weekStart ? weekStart : firstDay;
                var stored = await squires.GetAsync(3);
                Assert.Equal(
                    (fullAt, DateOnly.FromDateTime(firstDay), count),
                    (stored.Stamina.FullAt, stored.Quests.FirstDay, stored.Quests.Count)
                );
            }
        }

        Assert.Equal(3, outcomes.Count);
    }

    /// <summary>The figures in docs/run-time-rules.md.</summary>
    [Theory]
    [InlineData(30, 50, 3, 50)]
    [InlineData(20, 50, 3, 33)]
    [InlineData(0, 50, 3, 0)]
    [InlineData(30, 12, 5, 12)]
    [InlineData(20, 12, 5, 2)]
    [InlineData(0, 12, 5, 0)]
    [InlineData(20, 30, 3, 13)]
    public async Task A_new_rate_keeps_the_moment_of_being_full(int had, int max, int minutes, int has)
    {
        var knights = new KnightRepository(await OpenAsync(StoreKind.Redis));
        var stamina = knights.Stamina.With(new(max, TimeSpan.FromMinutes(minutes)));
        await knights.Stamina.TrySpendAsync(1, 30 - had);

        Assert.Equal(has, (await stamina.TrySpendAsync(1, 0)).Left);
        Assert.Equal(max, (await stamina.GetAsync(1)).At(Noon.AddMinutes((30 - had) * 5)));
    }

    [Theory]
    [EveryStore]
    public async Task A_new_schedule_resets_only_a_count_from_before_its_period(StoreKind kind)
    {
        var quests = new SquireRepository(await OpenAsync(kind)).Quests;
        var dayAhead = quests.With(new(ResetPeriod.Day, "Pacific/Kiritimati"));
        await quests.IncrementAsync(1, 2);
        await quests.With(Weekly).IncrementAsync(2, 2);
        await quests.IncrementAsync(3, 3);
        await quests.IncrementAsync(4, 3);

        Assert.Equal(3, await quests.With(Weekly).IncrementAsync(1, 1));
        Assert.Equal(1, await quests.IncrementAsync(2, 1));
        Assert.Equal(3, await dayAhead.IncrementAsync(3, 3));
        Assert.Null(await quests.TryIncrementAsync(3, 1));

        var lower = quests.With(new(ResetPeriod.Day, max: 1));
        Assert.Equal(new(3, 1, Noon.AddHours(12)), (await lower.GetAsync(4)).Snapshot(Noon));
        Assert.Null(await lower.TryIncrementAsync(4, 1));

        _clock.Advance(TimeSpan.FromHours(13));
        Assert.Null(await quests.TryIncrementAsync(3, 1));
    }

    [Theory]
    [EveryStore]
    public async Task A_retry_under_another_rate_is_a_repeat(StoreKind kind)
    {
        var knights = new KnightRepository(await OpenAsync(kind));
        var hour = TimeSpan.FromHours(1);
        await knights.UpdateOnceAsync(1, new KnightUpdate().SpendStamina(10), "a", hour);

        var retry = await knights.UpdateOnceAsync(1, new KnightUpdate().SpendStamina(10, Vip), "a", hour);

        Assert.Equal((true, true), (retry.Applied, retry.Replayed));
        Assert.Equal(20, (await knights.Stamina.GetAsync(1)).At(Noon));
    }

    [Theory]
    [EveryStore]
    public async Task A_set_is_counted_by_the_schedule_of_the_steps_after_it(StoreKind kind)
    {
        var squires = new SquireRepository(await OpenAsync(kind));
        var onFriday = new ResettingCount { FirstDay = new(2026, 2, 27), Count = 3 };
        var weekly = new SquireUpdate().SetQuests(onFriday).IncrementQuests(1, Weekly);
        var daily = new SquireUpdate().SetQuests(onFriday).IncrementQuests(1);

        Assert.Equal("Quests", (await squires.UpdateAsync(1, weekly)).RefusedBy);
        Assert.Equal(1, (await squires.UpdateAsync(1, daily)).After.Quests.At(Noon));
    }

    [Fact]
    public async Task Two_schedules_for_one_count_are_refused_before_anything_is_sent()
    {
        var test = await TestStore.OpenAsync(StoreKind.Redis);
        var squires = new SquireRepository(test.Store);
        var mixed = new SquireUpdate().IncrementQuests(1, Weekly).RequireQuestsAtMost(2);
        var batch = squires.CreateBatch();
        batch.Increment(squires.Gold, 99, 1);
        batch.Update(1, mixed);
        var transaction = test
            .Store.CreateTransaction()
            .Update(squires, 1, new SquireUpdate().IncrementQuests(1, Weekly))
            .Update(squires, 1, new SquireUpdate().IncrementQuests(1));
        Func<Task>[] calls =
        [
            () => squires.UpdateAsync(1, mixed),
            () => batch.ExecuteAsync(),
            () => transaction.ExecuteAsync(),
        ];

        foreach (var call in calls)
        {
            var error = await Assert.ThrowsAsync<InvalidOperationException>(call);
            Assert.Contains("Quests by two schedules", error.Message);
        }

        Assert.Empty(await test.KeysAsync());

        // Equal periods are one schedule, however they were made.
        var same = new SquireUpdate()
            .IncrementQuests(1, Daily)
            .IncrementQuests(1, null)
            .IncrementQuests(1, new ResetSchedule(ResetPeriod.Day, "Etc/UTC"));
        Assert.Equal(3, (await squires.UpdateAsync(1, same)).After.Quests.Count);
    }

    [Fact]
    public async Task A_rule_that_is_chosen_again_is_not_worked_out_again()
    {
        var squires = new SquireRepository(await OpenAsync(StoreKind.InMemory));

        // A codec of its own, because other tests choose rules for the shared one.
        var declared = FieldCodecs.ForResetting(
            squires.Layout,
            squires.Layout.Fields.ToList().IndexOf(squires.Quests.Layout)
        );

        var first = FieldCodecs.With(declared, new ResetSchedule(ResetPeriod.Week));

        Assert.Same(first, FieldCodecs.With(declared, Weekly));
        Assert.Equal(ResetPeriod.Day, FieldCodecs.With(declared, Daily).Layout.Rules.ResetPeriod);
    }

    [Fact]
    public void A_bad_rule_is_refused_when_it_is_made()
    {
        var second = TimeSpan.FromSeconds(1);

        Refused("max", "1 or more, not 0", () => new RefillRate(0, second));
        Refused("every", "whole number", () => new RefillRate(1, TimeSpan.Zero));
        Refused("every", "whole number", () => new RefillRate(1, -second));
        Refused("every", "whole number", () => new RefillRate(1, second / 3));
        Refused("every", "ten years", () => new RefillRate(long.MaxValue, second));
        Refused("every", "ten years", () => new RefillRate(3654, TimeSpan.FromDays(1)));
        Refused("period", "not 3", () => new ResetSchedule((ResetPeriod)3));
        Refused("timeZone", "'Mars/Olympus'", () => new ResetSchedule(0, "Mars/Olympus"));
        Refused("timeZone", "does not know", () => new ResetSchedule(0, ""));
        Refused("atHour", "not 24", () => new ResetSchedule(0, atHour: 24));
        Refused("atHour", "not -1", () => new ResetSchedule(0, atHour: -1));
        Refused("firstDay", "Only a Week", () => new ResetSchedule(0, firstDay: DayOfWeek.Friday));
        Refused("firstDay", "on 7", () => new ResetSchedule(ResetPeriod.Week, firstDay: (DayOfWeek)7));
        Refused("max", "not -1", () => new ResetSchedule(0, max: -1));
    }

    [Fact]
    public void A_rule_that_the_record_cannot_keep_is_refused()
    {
        var store = new InMemoryBitfieldStore();
        var quests = new KnightRepository(store).Quests;
        var dodges = new DuelRepository(store).Dodges;
        var slow = new RefillRate(25, TimeSpan.FromHours(1));

        Refused("rate", "ExpiresAfterSeconds = 90000", () => dodges.With(slow));
        Refused("rate", "Duel.Dodges", () => new DuelUpdate().SpendDodges(1, slow));
        Refused("rate", "null", () => dodges.With(null!));
        Refused("amount", "at most 50", () => new KnightUpdate().SpendStamina(51, Vip));
        Refused("schedule", "at most 3", () => quests.With(new(0, max: 4)));
        Refused("schedule", "wraps", () => new TimingUpdate().IncrementDaily(1, new ResetSchedule(0, max: 4)));
        Assert.Equal(24, dodges.With(new(24, TimeSpan.FromHours(1))).Layout.Rules.Max);
        Assert.Equal(3, quests.With(new(0, max: 1)).With(Daily).Layout.Rules.Max);
    }

    [Fact]
    public async Task A_field_takes_the_schedule_of_its_own_value()
    {
        var daily = new TimingRepository(await OpenAsync(StoreKind.InMemory)).Daily;

        var same = daily.With((await daily.GetAsync(1)).Schedule!);

        Assert.Equal(daily.Layout.Rules, same.Layout.Rules);
    }

    [Fact]
    public async Task A_restore_of_the_new_maximum_ends_the_wait_of_a_slower_rate()
    {
        var stamina = new KnightRepository(await OpenAsync(StoreKind.Redis)).Stamina;
        var fast = stamina.With(new(1000, TimeSpan.FromMilliseconds(100)));
        await stamina.TrySpendAsync(1, 30);

        Assert.InRange((await fast.TrySpendAsync(1, 1)).RetryAfter.TotalMinutes, 148, 150);
        Assert.Equal(1000, await fast.RestoreAsync(1, 1000));
    }

    [Theory]
    [EveryStore]
    public async Task A_week_starts_on_its_declared_day(StoreKind kind)
    {
        var store = await OpenAsync(kind);
        var halls = new GuildhallRepository(store);
        await halls.EnsureLayoutAsync();
        await halls.Raids.IncrementAsync(1, 2);

        var raids = await halls.Raids.GetAsync(1);
        Assert.Equal(new(2026, 3, 1), raids.FirstDay);
        Assert.Equal(new(2, 255, Noon.AddDays(6.5)), raids.Snapshot(Noon.AddDays(6)));

        // Release 1.1 reads the first of these, and the tool the second.
        Assert.Contains("\"formatVersion\": 2", await TextAsync("bitfield:layout:guild:*"));
        Assert.Contains("\"firstDay\": \"sunday\"", await TextAsync("bitfield:rules:guild:*"));

        async Task<string> TextAsync(string key) => Encoding.UTF8.GetString((await store.ReadAsync(key))!);
    }

    private static void Refused(string parameter, string reason, Func<object> make)
    {
        var error = Assert.ThrowsAny<ArgumentException>(make);
        Assert.Equal(parameter, error.ParamName);
        Assert.Contains(reason, error.Message);
    }

    private async Task<BitfieldStore> OpenAsync(StoreKind kind) =>
        (await TestStore.OpenAsync(kind, time: _clock)).Store;
}
