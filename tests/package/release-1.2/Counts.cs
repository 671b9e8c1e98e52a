// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using System.Text.Json;
using BitfieldMapper;
using Game;
using Microsoft.Extensions.Configuration;
using static Checks;

internal static class Counts
{
    private static readonly RefillRate Vip = new(max: 50, every: TimeSpan.FromMinutes(3));

    // Its weeks start on Thursday at 19:00 UTC all year, which is 31 hours after the clock's start.
    private static readonly ResetSchedule Local = new(
        period: ResetPeriod.Week,
        timeZone: "Asia/Tokyo",
        atHour: 4,
        firstDay: DayOfWeek.Friday,
        max: 3
    );

    public static async Task RatesAsync(BitfieldStore store, Clock clock)
    {
        var heroes = new HeroRepository(store);
        RefillingField<Hero> stamina = heroes.Stamina.With(rate: Vip);
        Check(await stamina.TrySpendAsync(1, 40) is { Spent: true, Left: 10 });
        Check(await stamina.TrySpendAsync(1, 12) == new SpendResult(false, 10, 6 * Minute));
        Check((await stamina.GetAsync(1)).Rate == Vip);

        // Two hours from full, which by the declared rate is 24 units.
        Check((await heroes.Stamina.GetAsync(1)).At(clock.Now) == 6);

        var raid = new HeroUpdate()
            .RequireStaminaAtLeast(min: 10, rate: Vip)
            .SpendStamina(amount: 8, rate: Vip)
            .RequireStaminaAtMost(max: 2, rate: Vip)
            .RestoreStamina(amount: 3, rate: Vip)
            .RequireStaminaBetween(min: 5, max: 5, rate: Vip);
        Check((await heroes.UpdateAsync(1, raid)).After.Stamina.With(rate: Vip).At(clock.Now) == 5);
        Check((await heroes.UpdateAsync(1, raid)).RefusedBy == "Stamina");
        clock.Now += 15 * Minute;
        Check((await heroes.UpdateAsync(1, raid)).Applied);

        // Another overload with two parameters would make these target-typed arguments ambiguous.
        var spend = new HeroUpdate().SpendStamina(45, new(50, 3 * Minute)).RestoreStamina(1, new(50, 3 * Minute));
        Check((await heroes.UpdateAsync(2, spend)).After.Stamina.With(new(50, 3 * Minute)).At(clock.Now) == 6);
        await ThrowsAsync<ArgumentException>(() =>
            new LimitRepository(store).Calls.With(new(100, Hour)).TrySpendAsync(1, 1)
        );
    }

    public static async Task SchedulesAsync(BitfieldStore store, Clock clock)
    {
        var heroes = new HeroRepository(store);
        Check(await heroes.Quests.IncrementAsync(2, 4) == 4);
        Check((await heroes.Quests.GetAsync(2)).NextAt(clock.Now) == clock.Now + (12 * Hour));

        ResettingField<Hero> quests = heroes.Quests.With(schedule: Local);
        Check(await quests.IncrementAsync(1, 1) == 1 && await quests.TryIncrementAsync(1, 3) is null);
        var quest = new HeroUpdate()
            .RequireQuestsAtMost(max: 1, schedule: Local)
            .IncrementQuests(1, Local)
            .RequireQuestsAtLeast(min: 2, schedule: Local)
            .IncrementQuests(by: 9, schedule: Local, overflow: Overflow.Saturate)
            .RequireQuestsBetween(min: 3, max: 3, schedule: Local);
        Check(await heroes.UpdateAsync(1, quest) is { Applied: true, After.Quests.Count: 3 });
        Check((await heroes.UpdateAsync(1, quest)).RefusedBy == "Quests");
        Check((await quests.GetAsync(1)).Schedule == Local);

        clock.Now += 30 * Hour;
        Check((await quests.GetAsync(1)).Snapshot(clock.Now) == new CountSnapshot(3, 3, clock.Now + Hour));
        Check((await heroes.UpdateAsync(2, new HeroUpdate().IncrementQuests(1, null))).After.Quests.Count == 1);
        clock.Now += Hour;
        Check(await quests.IncrementAsync(1, 1) == 1);

        await ThrowsAsync<InvalidOperationException>(() =>
            heroes.UpdateAsync(1, new HeroUpdate().IncrementQuests(1).IncrementQuests(1, Local))
        );
        await ThrowsAsync<ArgumentException>(() => heroes.Quests.With(new(ResetPeriod.Day, max: 6)).GetAsync(1));
    }

    public static async Task ValuesAsync(BitfieldStore store, Clock clock)
    {
        var heroes = new HeroRepository(store);
        var now = clock.Now;
        Check((await heroes.GetAsync(1)).Stamina.Snapshot(now) is (30, 30, null));
        await heroes.ModifyAsync(
            1,
            hero => new Hero(hero.Stamina.WithCount(count: 25, now: now), hero.Quests.WithCount(count: 2, now: now))
        );

        var stored = await heroes.GetAsync(1);
        var (count, max, nextAt) = stored.Stamina.Snapshot(now: now);
        Check(count == 25 && max == 30 && nextAt == now + (5 * Minute));
        Check(stored.Quests.Snapshot(now: now) == new CountSnapshot(Count: 2, Max: 5, NextAt: now + (12 * Hour)));
        Check(stored.Quests.With(schedule: new(ResetPeriod.Day)).Snapshot(now) is { Count: 0, Max: 5 });
        Check(stored.Stamina.Rate == new RefillRate(30, 5 * Minute));
        Check(stored.Quests.Schedule is { Period: ResetPeriod.Week, FirstDay: DayOfWeek.Thursday, Max: 5 });

        // A cached record goes on refilling and resetting.
        var cached = JsonSerializer.Deserialize<Hero>(JsonSerializer.Serialize(stored))!;
        Check(cached == stored && cached.Stamina.At(now + (10 * Minute)) == 27);
        Check(cached.Quests.At(now) == 2 && cached.Quests.At(now + (12 * Hour)) == 0);
    }

    public static void Rules()
    {
        var settings = new Dictionary<string, string?>
        {
            ["Vip:Max"] = "50",
            ["Vip:Every"] = "00:03:00",
            ["Local:Period"] = "Week",
            ["Local:TimeZone"] = "Asia/Tokyo",
            ["Local:AtHour"] = "4",
            ["Local:FirstDay"] = "Friday",
            ["Local:Max"] = "3",
        };
        var configuration = new ConfigurationBuilder().AddInMemoryCollection(settings).Build();
        var tuning = configuration.Get<Tuning>(binder => binder.ErrorOnUnknownConfiguration = true)!;
        var daily = new ResetSchedule(ResetPeriod.Day);
        Check(tuning.Vip.Max == 50 && tuning.Vip.Every == 3 * Minute);
        Check(tuning.Local is { TimeZone: "Asia/Tokyo", AtHour: 4, FirstDay: DayOfWeek.Friday, Max: 3 });
        Check(daily is { Period: ResetPeriod.Day, TimeZone: null, AtHour: 0, FirstDay: DayOfWeek.Monday, Max: null });
        Check(tuning.Vip == Vip with { } && Vip != new RefillRate(50, Minute));
        Check(tuning.Local == Local with { } && Local != daily);
        CheckEquality(Vip, tuning.Vip, new(49, 3 * Minute));
        CheckEquality(Local, tuning.Local, daily);
        Check(Vip.ToString().Contains("Max = 50") && Local.ToString().Contains("TimeZone = Asia/Tokyo"));

        var now = Clock.Start;
        var stamina = new RefillingCount { FullAt = now + (6 * Minute), Rate = Vip };
        var quests = new ResettingCount { FirstDay = new(2026, 3, 4), Count = 2, Schedule = daily };
        Check(stamina.At(now) == 48 && stamina.ToString().Contains($"FullAt = {stamina.FullAt}"));
        Check(quests.NextAt(now) == now + (12 * Hour) && quests.ToString().Contains("Count = 2"));

        var snapshot = new CountSnapshot { Count = 48, Max = 50, NextAt = now + (3 * Minute) };
        Check(snapshot == stamina.Snapshot(now) && snapshot != snapshot with { NextAt = null });
        CheckEquality(snapshot, stamina.Snapshot(now), default);
        Check(snapshot.ToString().Contains("Count = 48"));
        var json = JsonSerializer.Serialize(snapshot, JsonSerializerOptions.Web);
        Check(json == """{"count":48,"max":50,"nextAt":"2026-03-04T12:03:00+00:00"}""");

        var refilling = FieldCodecs.With(codec: FieldCodecs.ForRefilling(HeroCodec.Layout, 0), rate: Vip);
        var resetting = FieldCodecs.With(codec: FieldCodecs.ForResetting(HeroCodec.Layout, 1), schedule: Local);
        Check(refilling.FromBits(0).At(now) == 50 && resetting.FromBits(0).NextAt(now) == now + (31 * Hour));
        Check(HeroCodec.Layout.Fields[1].Rules.FirstDay == DayOfWeek.Thursday);
        Check(new FieldRules().FirstDay == DayOfWeek.Monday);
        Check(new FieldRules { FirstDay = DayOfWeek.Sunday }.FirstDay == DayOfWeek.Sunday);
        Check(new ResetsAttribute(ResetPeriod.Week) { FirstDay = DayOfWeek.Friday }.FirstDay == DayOfWeek.Friday);
    }
}
