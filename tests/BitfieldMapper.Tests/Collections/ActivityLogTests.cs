namespace BitfieldMapper.Tests;

public class ActivityLogTests
{
    [Theory]
    [EveryStore]
    public async Task Counts_and_retention_match_the_recorded_visits(StoreKind kind)
    {
        var log = new ActivityLog((await TestStore.OpenAsync(kind)).Store, "active");
        var random = new Random(13);
        var first = new DateOnly(2024, 1, 25);
        var visits = Enumerable
            .Range(0, 1200)
            .Select(_ => (Id: random.Next(300) * 1000L, Day: first.AddDays(random.Next(45))))
            .Distinct()
            .ToList();
        Assert.All(await Task.WhenAll(visits.Select(visit => log.RecordAsync(visit.Id, visit.Day))), Assert.True);

        Assert.Equal(Active(first, 1).Count(), await log.On(first).CountAsync());
        Assert.Equal(
            Active(new(2024, 1, 29), 7).Order(),
            await log.InWeekOf(new(2024, 2, 4)).ScanAsync().ToListAsync()
        );
        Assert.Equal(Active(new(2024, 2, 1), 29).Count(), await log.InMonthOf(new(2024, 2, 10)).CountAsync());
        Assert.Equal(Active(first, 45).Count(), await log.Between(first, first.AddDays(1023)).CountAsync());
        Assert.Equal(
            Enumerable
                .Range(0, 4)
                .Select(week => Active(first, 7).Intersect(Active(first.AddDays(7 * week), 7)).LongCount()),
            await log.RetentionAsync(first, 3, daysPerPeriod: 7)
        );
        Assert.Throws<ArgumentOutOfRangeException>(() => log.Between(first, first.AddDays(-1)));
        Assert.Throws<ArgumentOutOfRangeException>(() => log.Between(DateOnly.MinValue, DateOnly.MaxValue));

        IEnumerable<long> Active(DateOnly from, int days) =>
            visits
                .Where(visit => visit.Day >= from && visit.Day < from.AddDays(days))
                .Select(visit => visit.Id)
                .Distinct();
    }

    [Theory]
    [EveryStore]
    public async Task A_day_expires_a_fixed_time_after_its_end(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var log = new ActivityLog(test.Store, "active", keepFor: TimeSpan.FromDays(30));
        var today = DateOnly.FromDateTime(test.Now.UtcDateTime);
        Assert.True(await log.RecordAsync(1, today));
        Assert.False(await log.RecordAsync(1, today.AddDays(-31)));

        var end = new DateTimeOffset(today.AddDays(31), default, TimeSpan.Zero);
        Assert.Equal([$"active:{today:O}:chunks", $"active:{today:O}:{{0}}"], await test.KeysAsync());
        await Assert.AllAsync(await test.KeysAsync(), async key =>
            Assert.Equal(end, test.Now + (await test.Store.TimeToLiveAsync(key))!.Value, TimeSpan.FromMinutes(1))
        );
    }
}
