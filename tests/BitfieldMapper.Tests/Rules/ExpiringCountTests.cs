using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

#pragma warning disable BFM029 // These show what it warns of.
[BitfieldRecord("fixed-bucket:{id}", ExpiresAfterSeconds = 3)]
public record FixedBucket([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount Calls);

[BitfieldRecord("fixed-quota:{id}", ExpiresAfterSeconds = 86_400)]
public record FixedQuota([Bits("u24", 0), Resets(ResetPeriod.Day)] ResettingCount Calls);

[BitfieldRecord("short-quota:{id}", ExpiresAfterSeconds = 86_400, SlidingExpiry = true)]
public record ShortQuota([Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "Europe/Berlin")] ResettingCount Calls);
#pragma warning restore BFM029

[BitfieldRecord("sliding-bucket:{id}", ExpiresAfterSeconds = 2, SlidingExpiry = true)]
public record SlidingBucket([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount Calls);

[BitfieldRecord("sliding-quota:{id}", ExpiresAfterSeconds = 90_000, SlidingExpiry = true)]
public record SlidingQuota([Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "Europe/Berlin")] ResettingCount Calls);

/// <summary>
/// The manual's advice on the expiry of a record with a count. In memory, because Redis expires
/// keys by a clock that a test cannot move.
/// </summary>
public class ExpiringCountTests
{
    // The start of a day of 25 hours in Berlin.
    private static readonly DateTimeOffset Start = new(2026, 10, 24, 22, 0, 0, TimeSpan.Zero);

    private readonly FakeTimeProvider _clock = new(Start);
    private readonly InMemoryBitfieldStore _store;

    public ExpiringCountTests() => _store = new(_clock);

    [Fact]
    public async Task Only_an_expiry_that_slides_keeps_a_bucket_empty()
    {
        var fixedCalls = new FixedBucketRepository(_store).Calls;
        var slidingCalls = new SlidingBucketRepository(_store).Calls;
        await SpendFromBothAsync(1);
        _clock.Advance(TimeSpan.FromSeconds(2.8));
        Assert.Equal((true, true), await SpendFromBothAsync(4));

        _clock.Advance(TimeSpan.FromSeconds(0.3));
        Assert.Equal((true, false), await SpendFromBothAsync(4));

        _clock.Advance(TimeSpan.FromMilliseconds(1699));
        Assert.Equal(3, (await slidingCalls.GetAsync(1)).At(_clock.GetUtcNow()));

        async Task<(bool Fixed, bool Sliding)> SpendFromBothAsync(long amount) =>
            ((await fixedCalls.TrySpendAsync(1, amount)).Spent, (await slidingCalls.TrySpendAsync(1, amount)).Spent);
    }

    [Fact]
    public async Task Only_an_expiry_that_slides_keeps_a_days_count()
    {
        var fixedCalls = new FixedQuotaRepository(_store).Calls;
        var slidingCalls = new SlidingQuotaRepository(_store).Calls;
        _clock.Advance(TimeSpan.FromHours(12));
        await CountInBothAsync(1);
        _clock.Advance(TimeSpan.FromHours(23));
        Assert.Equal((3, 3), await CountInBothAsync(3));

        _clock.Advance(TimeSpan.FromHours(3));
        Assert.Equal((3, 6), await CountInBothAsync(3));

        async Task<(long Fixed, long Sliding)> CountInBothAsync(long by) =>
            (await fixedCalls.IncrementAsync(1, by), await slidingCalls.IncrementAsync(1, by));
    }

    [Fact]
    public async Task A_day_of_25_hours_needs_an_expiry_of_25_hours()
    {
        var shortCalls = new ShortQuotaRepository(_store).Calls;
        var slidingCalls = new SlidingQuotaRepository(_store).Calls;
        await shortCalls.IncrementAsync(1, 3);
        await slidingCalls.IncrementAsync(1, 3);

        _clock.Advance(TimeSpan.FromHours(25) - TimeSpan.FromMilliseconds(1));

        Assert.Equal(0, (await shortCalls.GetAsync(1)).At(_clock.GetUtcNow()));
        Assert.Equal(3, (await slidingCalls.GetAsync(1)).At(_clock.GetUtcNow()));
    }

    [Fact]
    public async Task A_chosen_rule_may_outlast_the_expiry_as_far_as_the_declared_one_does()
    {
        var calls = new ShortQuotaRepository(_store).Calls;

        var inParis = calls.With(new ResetSchedule(ResetPeriod.Day, timeZone: "Europe/Paris"));

        Assert.Equal(3, await inParis.IncrementAsync(1, 3));
    }

    [Fact]
    public async Task A_shorter_time_from_a_call_refills_the_bucket_too()
    {
        var buckets = new SlidingBucketRepository(_store);
        var soon = TimeSpan.FromSeconds(0.1);
        await buckets.UpdateAsync(1, new SlidingBucketUpdate().SpendCalls(4).ExpireAfter(soon));
        await buckets.Calls.TrySpendAsync(2, 4);
        await buckets.ExpireAsync(2, soon);

        _clock.Advance(2 * soon);

        Assert.True((await buckets.Calls.TrySpendAsync(1, 4)).Spent);
        Assert.True((await buckets.Calls.TrySpendAsync(2, 4)).Spent);
    }
}
