using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class ClockTests
{
    private static readonly DateTimeOffset Noon = new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero);

    private readonly FakeTimeProvider _clock = new(Noon);

    [Theory]
    [EveryStore]
    public async Task Sixty_four_spenders_get_exactly_what_the_stamina_covers(StoreKind kind)
    {
        var store = await OpenAsync(kind);
        foreach (
            var spend in new Func<Task<SpendResult>>[]
            {
                () => new KnightRepository(store).Stamina.TrySpendAsync(1, 4),
                () => new SquireRepository(store).Stamina.TrySpendAsync(1, 4),
            }
        )
        {
            var results = await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Task.Run(spend)));

            Assert.Equal(
                [2, 6, 10, 14, 18, 22, 26],
                results.Where(result => result.Spent).Select(result => result.Left).Order()
            );
            Assert.Equal([new(false, 2, TimeSpan.FromMinutes(10))], results.Where(result => !result.Spent).Distinct());
        }
    }

    [Fact]
    public async Task Progress_toward_the_next_unit_survives_a_spend()
    {
        var knights = new KnightRepository(await OpenAsync(StoreKind.InMemory));
        await knights.Stamina.TrySpendAsync(1, 10);
        _clock.Advance(TimeSpan.FromMinutes(4));
        await knights.Stamina.TrySpendAsync(1, 10);

        var stamina = await knights.Stamina.GetAsync(1);
        Assert.Equal(Noon.AddMinutes(5), stamina.NextAt(_clock.GetUtcNow()));
        Assert.Equal(11, stamina.At(Noon.AddMinutes(5)));
        Assert.Null(stamina.NextAt(Noon.AddDays(1)));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => knights.Stamina.TrySpendAsync(1, 31));
    }

    [Theory]
    [EveryStore]
    public async Task A_repeat_at_a_later_time_returns_the_first_result(StoreKind kind)
    {
        var knights = new KnightRepository(await OpenAsync(kind));
        var quest = new KnightUpdate().SpendStamina(20).IncrementQuests(1);
        UpdateResult<Knight>[] first = [await RunAsync("a"), await RunAsync("b")];
        _clock.Advance(TimeSpan.FromDays(1));

        Assert.Equal([null, "Stamina"], first.Select(result => result.RefusedBy));
        Assert.Equal((first[0], first[1]), (await RunAsync("a"), await RunAsync("b")));

        Task<UpdateResult<Knight>> RunAsync(string token) =>
            knights.UpdateOnceAsync(1, quest, token, TimeSpan.FromDays(2));
    }

    [Theory]
    [InlineData("2026-03-07T07:00:00Z", 24)] // 2:00 never comes on the 8th, so the day ends at 3:00.
    [InlineData("2026-03-08T07:00:00Z", 23)]
    [InlineData("2026-10-31T06:00:00Z", 25)]
    public async Task A_day_follows_the_wall_clock(string start, int hours)
    {
        var timings = new TimingRepository(await OpenAsync(StoreKind.InMemory));
        _clock.AdjustTime(DateTimeOffset.Parse(start, provider: null));
        await timings.Daily.IncrementAsync(1, 1);

        var daily = await timings.Daily.GetAsync(1);
        var end = _clock.GetUtcNow().AddHours(hours);
        Assert.Equal((end, 1, 0), (daily.NextAt(_clock.GetUtcNow()), daily.At(end.AddMilliseconds(-1)), daily.At(end)));
    }

    [Fact]
    public async Task Weeks_start_on_Monday_and_months_on_the_first()
    {
        var timings = new TimingRepository(await OpenAsync(StoreKind.InMemory));
        var after = (await timings.UpdateAsync(1, new TimingUpdate().IncrementWeekly(1).IncrementMonthly(1))).After;

        Assert.Equal(Noon.AddHours(12), after.Weekly.NextAt(Noon));
        Assert.Equal(Noon.AddHours(-12).AddMonths(1), after.Monthly.NextAt(Noon));
    }

    [Theory]
    [EveryStore]
    public async Task Dates_and_times_read_back_and_can_be_null(StoreKind kind)
    {
        var timings = new TimingRepository(await OpenAsync(kind));
        var timing = new Timing
        {
            Seen = Noon.UtcDateTime,
            Played = TimeSpan.FromMilliseconds(-1500),
            Won = new(2026, 1, 2),
        };
        await timings.SetAsync(1, timing);

        Assert.Equal(timing, await timings.GetAsync(1));
        Assert.Equal(DateTimeKind.Utc, (await timings.Seen.GetAsync(1)).Kind);
        Assert.Equal(TimeSpan.FromSeconds(90), await timings.BestLap.LowerAsync(1, TimeSpan.FromSeconds(90)));
        Assert.Equal(timing.Won, await timings.Won.SetAsync(1, null));
        Assert.Null(await timings.Won.GetAsync(1));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => timings.Won.SetAsync(1, new DateOnly(1970, 1, 1)));
    }

    [Fact]
    public void An_unknown_time_zone_is_reported_when_the_repository_is_made()
    {
        var layout = Layouts.FromJson(KnightCodec.Layout.ToJson().Replace("Asia/Shanghai", "Mars/Olympus"));

        var error = Assert.Throws<TimeZoneNotFoundException>(() =>
            new RecordTable(new InMemoryBitfieldStore(), layout)
        );

        Assert.Contains("Knight.Quests resets in the time zone 'Mars/Olympus'", error.Message);
    }

    private async Task<BitfieldStore> OpenAsync(StoreKind kind) =>
        (await TestStore.OpenAsync(kind, time: _clock)).Store;
}
