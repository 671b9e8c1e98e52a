namespace BitfieldMapper.Tests;

public class DayCalendarTests
{
    [Theory]
    [EveryStore]
    [Slow]
    public async Task The_calendar_matches_a_set_of_dates(StoreKind kind)
    {
        var calendar = new DayCalendar((await TestStore.OpenAsync(kind)).Store, "signin:{id}");
        var random = new Random(11);
        var model = new SortedSet<DateOnly>();
        DateOnly[] edges = [new(2023, 12, 31), new(2024, 2, 29), new(2024, 12, 31), new(2025, 2, 28), new(2026, 1, 1)];
        for (var step = 0; step < 500; step++)
        {
            var day = NearAnEdge();
            var a = NearAnEdge();
            var b = NearAnEdge();
            var from = a < b ? a : b;
            var to = a < b ? b : a;
            var marks = random.Next(5) > 0;
            Assert.Equal(
                marks ? model.Add(day) : model.Remove(day),
                await (marks ? calendar.MarkAsync(42, day) : calendar.UnmarkAsync(42, day))
            );

            var within = model.GetViewBetween(from, to);
            Assert.Equal(within, await calendar.DaysAsync(42, from, to));
            Assert.Equal(
                (
                    model.Contains(a),
                    within.Count,
                    within.Count > 0 ? within.Min : null,
                    Streak(model, a),
                    within.Select(end => Streak(within, end)).DefaultIfEmpty().Max()
                ),
                (
                    await calendar.IsMarkedAsync(42, a),
                    await calendar.CountAsync(42, from, to),
                    await calendar.FirstAsync(42, from, to),
                    await calendar.StreakAsync(42, a),
                    await calendar.LongestStreakAsync(42, from, to)
                )
            );
        }

        DateOnly NearAnEdge() => random.Pick(edges).AddDays(random.Next(-6, 7));

        static int Streak(SortedSet<DateOnly> days, DateOnly end) =>
            days.Contains(end) ? 1 + Streak(days, end.AddDays(-1)) : 0;
    }

    [Theory]
    [EveryStore]
    public async Task A_long_streak_is_counted_to_its_start_and_each_year_takes_46_bytes(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var calendar = new DayCalendar(test.Store, "signin:{id}");
        await Task.WhenAll(
            Enumerable.Range(0, 4000).Select(day => calendar.MarkAsync("a:b", DateOnly.FromDayNumber(day)))
        );
        await calendar.MarkAsync("a:b", DateOnly.MaxValue);

        Assert.Equal(4000, await calendar.StreakAsync("a:b", DateOnly.FromDayNumber(3999)));
        Assert.Equal(4001, await calendar.CountAsync("a:b", DateOnly.MinValue, DateOnly.MaxValue));
        Assert.Equal(new string('F', 90) + "FC", await test.HexAsync("signin:a%3Ab:4"));
        await Assert.AllAsync(await test.KeysAsync(), async key =>
            Assert.Equal(46, (await test.Store.ReadAsync(key))!.Length)
        );
        Assert.True(await calendar.DeleteAsync("a:b", 9999));
    }

    [Theory]
    [EveryStore]
    public async Task Bad_input_and_unmarking_write_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var calendar = new DayCalendar(test.Store, "signin:{id}");
        var day = new DateOnly(2026, 3, 1);

        Assert.Contains(
            "it must contain {id}",
            Assert.Throws<ArgumentException>(() => new DayCalendar(test.Store, "signin")).Message
        );
        Assert.Contains(
            "2026-02-28 is before 2026-03-01",
            (
                await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
                    calendar.CountAsync(1, day, day.AddDays(-1))
                )
            ).Message
        );
        await Assert.ThrowsAsync<ArgumentException>(() => calendar.MarkAsync("", day));
        Assert.False(await calendar.UnmarkAsync(1, day));
        Assert.Empty(await test.KeysAsync());
    }
}
