using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>The clock stands still, so each count gives exactly three permits.</summary>
public sealed class RateLimiterMiddlewareTests : IAsyncLifetime
{
    private readonly FakeTimeProvider _time = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
    private RefillingField<Throttle> _calls = null!;

    public async ValueTask InitializeAsync() =>
        _calls = new ThrottleRepository((await TestStore.OpenAsync(StoreKind.Redis, time: _time)).Store).Calls;

    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    [Fact]
    public async Task A_policy_charges_a_request_once()
    {
        await using var site = await StartAsync(global: null, Stored("user"));

        Assert.Equal("200 200 200 429", await site.StatusesAsync("/", 4));
    }

    [Fact]
    public async Task A_global_limiter_and_a_policy_each_charge_it_once()
    {
        await using var site = await StartAsync(Always(Stored("all")), Stored("user"));

        Assert.Equal("200 200", await site.StatusesAsync("/", 2));
        Assert.Equal((1, 1), (await LeftAsync("all"), await LeftAsync("user")));
    }

    [Fact]
    public async Task A_global_limiter_charges_once_for_a_request_that_a_local_policy_refuses()
    {
        await using var site = await StartAsync(Always(Stored("all")), Local(permits: 1));

        Assert.Equal("200 429", await site.StatusesAsync("/", 2));
        Assert.Equal(1, await LeftAsync("all"));
    }

    [Fact]
    public async Task A_chain_that_starts_with_it_charges_each_link_once()
    {
        using var chain = PartitionedRateLimiter.CreateChained(
            Always(Stored("first")),
            Always(Local(permits: 3)),
            Always(Stored("last"))
        );
        await using var site = await StartAsync(chain, RateLimitPartition.GetNoLimiter(""));

        Assert.Equal("200 200 200 429", await site.StatusesAsync("/", 4));
    }

    [Fact]
    public async Task A_local_limiter_in_front_of_it_is_asked_twice_as_the_manual_warns()
    {
        await using var site = await StartAsync(Always(Local(permits: 4)), Stored("user"));

        Assert.Equal("200 200 429", await site.StatusesAsync("/", 3));
        Assert.Equal(1, await LeftAsync("user"));
    }

    private static RateLimitPartition<string> Local(int permits) =>
        RateLimitPartition.GetFixedWindowLimiter("local", _ =>
            new() { PermitLimit = permits, Window = TimeSpan.FromDays(1) }
        );

    private static PartitionedRateLimiter<HttpContext> Always(RateLimitPartition<string> partition) =>
        PartitionedRateLimiter.Create<HttpContext, string>(_ => partition);

    private static Task<WebSite> StartAsync(
        PartitionedRateLimiter<HttpContext>? global,
        RateLimitPartition<string> policy
    ) =>
        WebSite.StartAsync(
            services =>
                services.AddRateLimiter(options =>
                {
                    options.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
                    options.GlobalLimiter = global;
                    options.AddPolicy("api", _ => policy);
                }),
            app =>
            {
                app.UseRateLimiter();
                app.MapGet("/", () => "ok").RequireRateLimiting("api");
            }
        );

    private RateLimitPartition<string> Stored(string user) =>
        RateLimitPartition.Get(user, id => _calls.CreateRateLimiter(id));

    private async Task<long> LeftAsync(string user) => (await _calls.GetAsync(user)).At(_time.GetUtcNow());
}
