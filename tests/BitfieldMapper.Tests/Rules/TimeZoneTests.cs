using System.Globalization;

namespace BitfieldMapper.Tests;

/// <summary>When a count resets, where the clocks change.</summary>
public class TimeZoneTests
{
    // Samoa skipped a day in 2011. From 2038 on, a zone has a rule in place of a list of changes.
    private static readonly int[] Years = [2011, 2026, 2027, 2028, 2038];

    private static readonly TimeSpan Millisecond = TimeSpan.FromMilliseconds(1);

    private static readonly TimeSpan[] Distances =
    [
        TimeSpan.FromHours(-23),
        TimeSpan.FromMinutes(-30),
        -Millisecond,
        TimeSpan.Zero,
        TimeSpan.FromMinutes(70),
    ];

    [Theory]
    // The clocks skip the hour.
    [InlineData("Europe/Dublin", 1, "2027-03-28T00:30Z", "2027-03-28T01:00Z")]
    [InlineData("America/Santiago", 0, "2027-09-05T03:30Z", "2027-09-05T04:00Z")]
    [InlineData("Australia/Lord_Howe", 2, "2027-10-02T15:00Z", "2027-10-02T15:30Z")]
    [InlineData("Pacific/Chatham", 3, "2027-09-25T13:30Z", "2027-09-25T14:00Z")]
    // They skip the whole day.
    [InlineData("Pacific/Apia", 4, "2011-12-30T09:00Z", "2011-12-30T10:00Z")]
    // The hour comes twice, and the first one counts.
    [InlineData("Europe/Dublin", 1, "2027-10-30T23:30Z", "2027-10-31T00:00Z")]
    [InlineData("Europe/Dublin", 1, "2027-10-31T00:30Z", "2027-11-01T01:00Z")]
    // They fall back from 3:00 to 1:00, and the day that began at 2:00 goes on.
    [InlineData("Antarctica/Troll", 2, "2027-10-30T23:30Z", "2027-10-31T00:00Z")]
    [InlineData("Antarctica/Troll", 2, "2027-10-31T01:30Z", "2027-11-01T02:00Z")]
    public void A_day_ends_when_the_wall_clock_first_reaches_its_hour(string zone, int hour, string now, string end)
    {
        var count = CountedAt(Moment(now), new(ResetPeriod.Day, zone, hour));

        Assert.Equal(Moment(end), count.NextAt(Moment(now)));
        Assert.Equal(1, count.At(Moment(end) - Millisecond));
        Assert.Equal(0, count.At(Moment(end)));
    }

    [Fact]
    public void A_count_that_has_reset_stays_zero_when_the_clocks_fall_back()
    {
        // At 14:00Z the clocks go from 3:45 to 2:45.
        var schedule = new ResetSchedule(ResetPeriod.Day, "Pacific/Chatham", atHour: 3);
        var count = CountedAt(Moment("2027-04-03T12:00Z"), schedule);

        Assert.Equal(1, count.At(Moment("2027-04-03T13:14Z")));
        Assert.Equal(0, count.At(Moment("2027-04-03T13:15Z")));
        Assert.Equal(0, count.At(Moment("2027-04-03T14:05Z")));
    }

    [Fact]
    public void A_count_can_be_read_at_the_ends_of_time()
    {
        var schedule = new ResetSchedule(ResetPeriod.Month, "Asia/Tokyo", atHour: 23);
        var count = CountedAt(Moment("2027-04-03T12:00Z"), schedule);

        Assert.Equal(1, count.At(DateTimeOffset.MinValue));
        Assert.Equal(Moment("2027-05-01T14:00Z"), count.NextAt(DateTimeOffset.MinValue));
        Assert.Equal(0, count.At(DateTimeOffset.MaxValue));
    }

    [Fact]
    [Slow, AnyServer]
    public void In_every_zone_a_count_stands_until_NextAt_and_is_zero_from_then_on()
    {
        var changes = TimeZoneInfo
            .GetSystemTimeZones()
            .SelectMany(ChangesOf, (zone, change) => (zone, change))
            .ToList();
        var newYears = TimeZoneInfo.GetSystemTimeZones().Select(zone => (zone, change: Moment("2029-01-01T00:00Z")));

        var faults =
            from pair in changes.Concat(newYears)
            from period in Enum.GetValues<ResetPeriod>()
            from hour in Enumerable.Range(0, 24)
            let schedule = new ResetSchedule(period, pair.zone.Id, hour)
            from distance in Distances
            where !ResetsAtNextAt(schedule, pair.change + distance, pair.change)
            select $"{schedule} at {pair.change + distance:O}";

        Assert.InRange(changes.Count, 500, 10_000);
        Assert.Empty(faults.Take(10).ToList());
    }

    private static bool ResetsAtNextAt(ResetSchedule schedule, DateTimeOffset now, DateTimeOffset change)
    {
        var count = CountedAt(now, schedule);
        var next = count.NextAt(now);
        return next > now
            && count.At(next - Millisecond) == 1
            && count.At(next) == 0
            && count.At(change - Millisecond) == (change - Millisecond < next ? 1 : 0)
            && count.At(change) == (change < next ? 1 : 0);
    }

    private static IEnumerable<DateTimeOffset> ChangesOf(TimeZoneInfo zone)
    {
        var days =
            from year in Years
            from day in Enumerable.Range(0, 366)
            select new DateTimeOffset(year, 1, 1, 0, 0, 0, TimeSpan.Zero).AddDays(day);
        foreach (var day in days)
        {
            var offset = zone.GetUtcOffset(day);
            if (zone.GetUtcOffset(day.AddDays(1)) != offset)
            {
                yield return Enumerable
                    .Range(1, 24 * 60)
                    .Select(minute => day.AddMinutes(minute))
                    .First(moment => zone.GetUtcOffset(moment) != offset);
            }
        }
    }

    private static ResettingCount CountedAt(DateTimeOffset now, ResetSchedule schedule) =>
        default(ResettingCount).With(schedule).WithCount(1, now);

    private static DateTimeOffset Moment(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
