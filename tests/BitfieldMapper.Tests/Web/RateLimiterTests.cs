using System.Threading.RateLimiting;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

[BitfieldRecord("throttle:{id}", ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
public record Throttle([Bits("u48", 0, Max = 3), Refills(EverySeconds = 10)] RefillingCount Calls);

[BitfieldRecord("throttles:{page}", RecordsPerKey = 100, Size = 6)]
public record PackedThrottle([Bits("u48", 0, Max = 3), Refills(EverySeconds = 10)] RefillingCount Calls);

public class RateLimiterTests
{
    private readonly FakeTimeProvider _time = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));

    public static TheoryData<string?> BadIds => [(string?)null, "", new string('k', 1025)];

    [Theory, EveryStore]
    public async Task Limiters_of_one_id_share_its_permits(StoreKind kind)
    {
        var calls = await OpenAsync(kind);
        using var first = calls.CreateRateLimiter("ann");
        using var second = calls.CreateRateLimiter("ann");
        using var other = calls.CreateRateLimiter("bob");

        (await first.AcquireAsync(2)).Dispose();
        _time.Advance(TimeSpan.FromSeconds(4));
        var refused = await second.AcquireAsync(3);

        Assert.False(refused.IsAcquired);
        Assert.Equal([new("RETRY_AFTER", TimeSpan.FromSeconds(16))], refused.GetAllMetadata().ToArray());
        Assert.False(refused.TryGetMetadata(MetadataName.ReasonPhrase, out _));
        Assert.True((await other.AcquireAsync(3)).IsAcquired);

        _time.Advance(TimeSpan.FromSeconds(16));
        var granted = await second.AcquireAsync(3);
        Assert.True(granted.IsAcquired);
        Assert.Equal([new("PERMITS_LEFT", 0L)], granted.GetAllMetadata().ToArray());
    }

    [Theory, EveryStore]
    public async Task A_granted_lease_says_how_many_permits_are_left(StoreKind kind)
    {
        var calls = await OpenAsync(kind);
        using var limiter = calls.CreateRateLimiter("ann");
        using var elsewhere = calls.CreateRateLimiter("ann");

        Assert.Equal(2, LeftOf(await elsewhere.AcquireAsync()));
        Assert.Equal(1, LeftOf(await limiter.AcquireAsync()));
        Assert.Null(LeftOf(await limiter.AcquireAsync(2)));
        _time.Advance(TimeSpan.FromSeconds(10));
        Assert.Equal(2, LeftOf(limiter.AttemptAcquire(0)));
        Assert.Equal(2, LeftOf(await elsewhere.AcquireAsync(0)));

        static long? LeftOf(RateLimitLease lease) =>
            lease.TryGetMetadata(BitfieldRateLimiterExtensions.PermitsLeft, out var left) ? left : null;
    }

    [Theory, EveryStore]
    public async Task Concurrent_requests_get_exactly_the_permits_that_there_are(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind, time: _time)).Store;
        using var limiter = new PackedThrottleRepository(store).Calls.CreateRateLimiter(7);

        var leases = await Task.WhenAll(
            Enumerable.Range(0, 50).Select(_ => Task.Run(() => limiter.AcquireAsync().AsTask()))
        );

        Assert.Equal(3, leases.Count(lease => lease.IsAcquired));
        Assert.Equal((0, 3, 47), StatisticsOf(limiter));
    }

    [Fact]
    public async Task A_request_that_later_ones_overtake_still_gets_the_last_permit()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var moment = TimeSpan.FromMilliseconds(5);
        await CallsBy(new(_time.GetUtcNow() + moment)).TrySpendAsync("ann", 2);
        using var limiter = CallsBy(_time).CreateRateLimiter("ann");

        await server.AskAsync("CLIENT PAUSE 60000 WRITE");
        var overtaken = limiter.AcquireAsync().AsTask();
        _time.Advance(moment);
        await server.AskAsync("CLIENT UNPAUSE");

        Assert.True((await overtaken).IsAcquired);
        Assert.False((await limiter.AcquireAsync()).IsAcquired);

        RefillingField<Throttle> CallsBy(FakeTimeProvider clock) =>
            new ThrottleRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { TimeProvider = clock })).Calls;
    }

    [Fact]
    public async Task An_attempt_takes_nothing_and_is_no_failure()
    {
        var calls = await OpenAsync();
        using var limiter = calls.CreateRateLimiter(1);

        var attempt = limiter.AttemptAcquire();

        Assert.False(attempt.IsAcquired);
        Assert.Contains("AcquireAsync", ReasonOf(attempt));
        Assert.Equal((3, 0, 0), StatisticsOf(limiter));
        Assert.True((await limiter.AcquireAsync(3)).IsAcquired);
    }

    [Fact]
    public async Task The_statistics_have_what_was_last_seen_and_has_refilled_since()
    {
        var calls = await OpenAsync();
        using var limiter = calls.CreateRateLimiter(1);
        await limiter.AcquireAsync();
        await calls.TrySpendAsync(1, 2);
        Assert.Equal((2, 1, 0), StatisticsOf(limiter));

        _time.Advance(TimeSpan.FromSeconds(9));
        await limiter.AcquireAsync(2);
        Assert.Equal((0, 1, 1), StatisticsOf(limiter));

        _time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal((1, 1, 1), StatisticsOf(limiter));

        await calls.RestoreAsync(1, 3);
        await limiter.AcquireAsync();
        Assert.Equal((2, 2, 1), StatisticsOf(limiter));
    }

    [Fact]
    public async Task An_attempt_for_no_permits_tells_whether_they_are_exhausted()
    {
        using var limiter = (await OpenAsync()).CreateRateLimiter(1);
        Assert.True(limiter.AttemptAcquire(0).IsAcquired);

        await limiter.AcquireAsync(3);
        var exhausted = limiter.AttemptAcquire(0);
        exhausted.TryGetMetadata(MetadataName.RetryAfter, out var wait);
        Assert.Equal((false, TimeSpan.FromSeconds(10)), (exhausted.IsAcquired, wait));

        _time.Advance(wait);
        Assert.True(limiter.AttemptAcquire(0).IsAcquired);
    }

    [Fact]
    public async Task Acquiring_no_permits_waits_for_one_and_writes_nothing()
    {
        var test = await TestStore.OpenAsync(StoreKind.Redis, time: _time);
        var calls = new ThrottleRepository(test.Store).Calls;
        using var limiter = calls.CreateRateLimiter(1);
        Assert.True((await limiter.AcquireAsync(0)).IsAcquired);
        Assert.Empty(await test.KeysAsync());

        await calls.TrySpendAsync(1, 3);
        var waiting = await StartWaitingAsync(limiter, CancellationToken.None);
        var start = _time.GetUtcNow();
        await Wait.UntilAsync("the wait ends", () =>
        {
            _time.Advance(TimeSpan.FromSeconds(waiting.IsCompleted ? 0 : 5));
            return Task.FromResult(waiting.IsCompleted);
        });

        Assert.True((await waiting).IsAcquired);
        Assert.True(_time.GetUtcNow() - start >= TimeSpan.FromSeconds(10));
        Assert.Equal(start.AddSeconds(30), (await calls.GetAsync(1)).FullAt);
    }

    [Fact]
    public async Task A_wait_ends_with_its_token_or_with_the_limiter()
    {
        var calls = await OpenAsync();
        await calls.TrySpendAsync(1, 3);
        var limiter = calls.CreateRateLimiter(1);
        using var cancellation = new CancellationTokenSource();
        var cancelled = await StartWaitingAsync(limiter, cancellation.Token);
        var abandoned = await StartWaitingAsync(limiter, CancellationToken.None);

        await cancellation.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        Assert.Null(limiter.IdleDuration);

        limiter.Dispose();
        Assert.False((await abandoned).IsAcquired);
    }

    [Fact]
    public async Task More_permits_than_the_count_holds_are_an_error()
    {
        using var limiter = (await OpenAsync()).CreateRateLimiter(1);

        Assert.Throws<ArgumentOutOfRangeException>("permitCount", () => limiter.AttemptAcquire(4));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("permitCount", async () => await limiter.AcquireAsync(4));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(86_400_001)]
    public async Task A_timeout_out_of_range_is_an_error(int milliseconds)
    {
        var calls = await OpenAsync();

        Assert.Throws<ArgumentOutOfRangeException>("timeout", () =>
            calls.CreateRateLimiter(1, timeout: TimeSpan.FromMilliseconds(milliseconds))
        );
    }

    [Theory, MemberData(nameof(BadIds))]
    public async Task A_bad_id_is_refused_even_where_an_outage_would_pass(string? id)
    {
        using var limiter = (await OpenAsync()).CreateRateLimiter(id!, passOnOutage: _ => true);

        var lease = await limiter.AcquireAsync();

        Assert.False(lease.IsAcquired);
        Assert.Contains("1 to 1024 characters", ReasonOf(lease));
        Assert.False(limiter.AttemptAcquire(0).IsAcquired);
        Assert.False((await limiter.AcquireAsync(0)).IsAcquired);
        Assert.Equal((0, 0, 3), StatisticsOf(limiter));
    }

    [Fact]
    public async Task A_packed_record_refuses_an_id_that_is_text()
    {
        var store = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        using var limiter = new PackedThrottleRepository(store).Calls.CreateRateLimiter("ann");

        Assert.Contains("it takes integers", ReasonOf(await limiter.AcquireAsync()));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_disposed_limiter_throws_and_leaves_the_count(bool asynchronously)
    {
        var calls = await OpenAsync();
        var limiter = calls.CreateRateLimiter(1);
        await limiter.AcquireAsync();
        if (asynchronously)
        {
            await limiter.DisposeAsync();
        }
        else
        {
            limiter.Dispose();
        }

        Assert.Throws<ObjectDisposedException>(() => limiter.AttemptAcquire());
        Assert.Throws<ObjectDisposedException>(limiter.GetStatistics);
        await Assert.ThrowsAsync<ObjectDisposedException>(async () => await limiter.AcquireAsync());
        limiter.Dispose();
        Assert.Equal(2, (await calls.GetAsync(1)).At(_time.GetUtcNow()));
    }

    [Fact]
    public async Task It_is_idle_from_its_creation_or_its_last_call()
    {
        var second = TimeSpan.FromSeconds(1);
        using var limiter = (await OpenAsync()).CreateRateLimiter(1);
        _time.Advance(second);
        Assert.Equal(second, limiter.IdleDuration);

        limiter.AttemptAcquire();
        Assert.Equal(TimeSpan.Zero, limiter.IdleDuration);

        _time.Advance(second);
        await limiter.AcquireAsync(3);
        _time.Advance(second);
        Assert.Equal(second, limiter.IdleDuration);
    }

    [Fact]
    public async Task A_partitioned_limiter_drops_idle_users_and_their_limit_stands()
    {
        var calls = await OpenAsync();
        var made = new List<RateLimiter>();
        await using var users = PartitionedRateLimiter.Create<string, string>(user =>
            RateLimitPartition.Get(user, Create)
        );
        await calls.TrySpendAsync("refused", 3);
        users.GetStatistics("unused");
        await users.AcquireAsync("granted", 3);
        await users.AcquireAsync("refused");
        await users.AcquireAsync("");
        Assert.Equal(4, made.Count);

        _time.Advance(TimeSpan.FromSeconds(11));
        await Wait.UntilAsync("all are dropped", () => Task.FromResult(made.All(IsDisposed)));

        Assert.False((await users.AcquireAsync("granted", 2)).IsAcquired);
        Assert.Equal(5, made.Count);

        RateLimiter Create(string user)
        {
            made.Add(calls.CreateRateLimiter(user));
            return made[^1];
        }

        static bool IsDisposed(RateLimiter limiter) =>
            Record.Exception(limiter.GetStatistics) is ObjectDisposedException;
    }

    [Fact]
    public void The_hosting_package_does_not_need_ASP_NET() =>
        Assert.DoesNotContain(typeof(BitfieldMapperOptions).Assembly.GetReferencedAssemblies(), name =>
            name.FullName.StartsWith("Microsoft.AspNetCore", StringComparison.Ordinal)
        );

    internal static string? ReasonOf(RateLimitLease lease)
    {
        lease.TryGetMetadata(MetadataName.ReasonPhrase, out var reason);
        return reason;
    }

    private static (long Available, long Granted, long Refused) StatisticsOf(RateLimiter limiter)
    {
        var statistics = limiter.GetStatistics()!;
        return (statistics.CurrentAvailablePermits, statistics.TotalSuccessfulLeases, statistics.TotalFailedLeases);
    }

    private static async Task<Task<RateLimitLease>> StartWaitingAsync(RateLimiter limiter, CancellationToken token)
    {
        var waiting = limiter.AcquireAsync(0, token).AsTask();
        await Wait.UntilAsync("it has seen the empty count", () =>
            Task.FromResult(StatisticsOf(limiter).Available == 0)
        );
        Assert.False(waiting.IsCompleted);
        return waiting;
    }

    private async Task<RefillingField<Throttle>> OpenAsync(StoreKind kind = StoreKind.Redis) =>
        new ThrottleRepository((await TestStore.OpenAsync(kind, time: _time)).Store).Calls;
}
