using System.Net;
using System.Threading.RateLimiting;
using BitfieldMapper.Tests.Docs.Manual;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.Caching.Hybrid;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests.Docs;

// begin-snippet: web-limiter-record
[BitfieldRecord("usage:{id}", ExpiresAfterSeconds = 600, SlidingExpiry = true)]
public record Usage([Bits("u48", 0, Max = 10), Refills(EverySeconds = 2)] RefillingCount Calls);

// end-snippet

/// <summary>The examples in docs/web.md.</summary>
public class WebExamples
{
    private readonly FakeTimeProvider _time = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
    private RefillRate _plan = new(max: 2, every: TimeSpan.FromMinutes(1));

    [Fact]
    public async Task The_eleventh_call_is_told_when_to_come_back()
    {
        await using var site = await WebSite.StartAsync(
            services => Limit(WithStore(services)),
            app =>
            {
                // begin-snippet: web-limiter-route
                app.UseRateLimiter();
                app.MapGet("/prices", () => "Sword: 500").RequireRateLimiting("api");
                // end-snippet
            }
        );
        Assert.DoesNotContain("429", await site.StatusesAsync("/prices?user=ann", 10));

        _time.Advance(TimeSpan.FromMilliseconds(500));
        using var refused = await site.Http.GetAsync("/prices?user=ann");
        Assert.Equal(HttpStatusCode.TooManyRequests, refused.StatusCode);
        Assert.Equal(TimeSpan.FromSeconds(2), refused.Headers.RetryAfter!.Delta);
        Assert.Equal("200", await site.StatusesAsync("/prices?user=bob", 1));

        using var nameless = await site.Http.GetAsync("/prices");
        Assert.Equal(HttpStatusCode.TooManyRequests, nameless.StatusCode);
        Assert.Null(nameless.Headers.RetryAfter);
    }

    [Fact]
    public async Task A_new_plan_applies_to_the_next_call()
    {
        await using var site = await StartAsync(LimitByPlan);
        Assert.Equal("200 200 429", await site.StatusesAsync("/?user=ann", 3));

        // Two minutes from full, which is four of the new plan's calls.
        _plan = new(max: 6, every: TimeSpan.FromSeconds(30));
        Assert.Equal("200 200 429", await site.StatusesAsync("/?user=ann", 3));
    }

    [Fact]
    public async Task An_outage_is_logged_and_the_call_passes()
    {
        await using var site = await StartAsync(PassOnOutage);
        FailNextWrite(site);

        Assert.Equal("200", await site.StatusesAsync("/?user=ann", 1));
        Assert.Equal(["The rate limit was not checked."], site.Log.Problems);
    }

    [Fact]
    public async Task By_default_an_outage_is_logged_and_the_call_fails()
    {
        await using var site = await StartAsync(LimitByPlan);
        FailNextWrite(site);

        Assert.Equal("500 200", await site.StatusesAsync("/?user=ann", 2));
        Assert.Contains("unhandled exception", Assert.Single(site.Log.Problems));
    }

    [Fact]
    public async Task A_chain_keeps_its_local_limit_when_an_idle_limiter_is_dropped()
    {
        var usage = new UsageRepository(new InMemoryBitfieldStore(_time));
        var options = new RateLimiterOptions();
        Chain(options, usage);
        using var chain = options.GlobalLimiter!;
        var http = new DefaultHttpContext { Request = { QueryString = new("?user=ann") } };
        for (var i = 0; i < 100; i++)
        {
            Assert.True((await chain.AcquireAsync(http)).IsAcquired);
            await usage.Calls.RestoreAsync("ann", 1);
        }

        // The stored limiter counts this refusal, until it is dropped and made again.
        await usage.Calls.TrySpendAsync("ann", 10);
        Assert.False((await chain.AcquireAsync(http)).IsAcquired);
        _time.Advance(TimeSpan.FromSeconds(11));
        await Wait.UntilAsync("the idle limiter is dropped", () =>
            Task.FromResult(chain.GetStatistics(http)!.TotalFailedLeases == 0)
        );

        Assert.False((await chain.AcquireAsync(http)).IsAcquired);
        Assert.Equal(4, (await usage.Calls.GetAsync("ann")).At(_time.GetUtcNow()));
    }

    [Fact]
    public async Task A_response_shows_the_counts_as_they_are_now()
    {
        await using var site = await WebSite.StartAsync(
            services => WithStore(services),
            app =>
            {
                // begin-snippet: web-snapshot
                app.MapGet("/champions/{id}", async (RecordId id, ChampionRepository champions, TimeProvider time) =>
                {
                    Champion champion = await champions.GetAsync(id);
                    DateTimeOffset now = time.GetUtcNow();
                    return new { Stamina = champion.Stamina.Snapshot(now), Quests = champion.Quests.Snapshot(now) };
                });
                // end-snippet
            }
        );
        await site.App.Services.GetRequiredService<ChampionRepository>().Stamina.TrySpendAsync(1, 5);

        var json = await site.Http.GetStringAsync("/champions/1");
        var manual = await File.ReadAllTextAsync(Checkout.PathOf("docs/web.md"));
        Assert.Contains(json, string.Concat(manual.Where(letter => !char.IsWhiteSpace(letter))));
    }

    [Fact]
    public async Task A_cached_count_goes_on_refilling()
    {
        var services = WithStore(new ServiceCollection());
        services.AddHybridCache();
        await using var provider = services.BuildServiceProvider();
        var cache = provider.GetRequiredService<HybridCache>();
        var champions = provider.GetRequiredService<ChampionRepository>();
        await champions.Stamina.TrySpendAsync(1, 25);
        Assert.Equal(5, await StaminaAsync(1, _time.GetUtcNow()));

        await champions.Stamina.TrySpendAsync(1, 5);
        Assert.Equal(17, await StaminaAsync(1, _time.GetUtcNow().AddHours(1)));

        async Task<long> StaminaAsync(long id, DateTimeOffset now)
        {
            // begin-snippet: web-cache
            Champion champion = await cache.GetOrCreateAsync($"champion:{id}", async token =>
                await champions.GetAsync(id, token)
            );
            long stamina = champion.Stamina.At(now); // with what has refilled since it was cached
            // end-snippet
            return stamina;
        }
    }

    private static string UserOf(HttpContext http) => http.Request.Query["user"].ToString();

    private static void Limit(IServiceCollection services)
    {
        // begin-snippet: web-limiter
        services.AddBitfieldMapper().AddRepository<UsageRepository>();
        services.AddRateLimiter(options =>
        {
            options.AddPolicy("api", http =>
            {
                var usage = http.RequestServices.GetRequiredService<UsageRepository>();
                return RateLimitPartition.Get(UserOf(http), id => usage.Calls.CreateRateLimiter(id));
            });
            options.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
            options.OnRejected = (context, _) =>
            {
                if (context.Lease.TryGetMetadata(MetadataName.RetryAfter, out TimeSpan wait))
                {
                    var seconds = Math.Ceiling(wait.TotalSeconds);
                    context.HttpContext.Response.Headers.RetryAfter = $"{seconds}";
                }

                return ValueTask.CompletedTask;
            };
        });
        // end-snippet
    }

    private static void Chain(RateLimiterOptions options, UsageRepository usage)
    {
        // begin-snippet: web-limiter-chain
        var shared = PartitionedRateLimiter.Create<HttpContext, string>(http =>
            RateLimitPartition.Get(UserOf(http), id => usage.Calls.CreateRateLimiter(id))
        );
        var local = PartitionedRateLimiter.Create<HttpContext, string>(http =>
            RateLimitPartition.GetFixedWindowLimiter(UserOf(http), _ =>
                new() { PermitLimit = 100, Window = TimeSpan.FromHours(1) }
            )
        );
        options.GlobalLimiter = PartitionedRateLimiter.CreateChained(shared, local);
        // end-snippet
    }

#pragma warning disable CA1848 // A logging delegate would only lengthen the example.
    private static RateLimitPartition<string> PassOnOutage(HttpContext http, UsageRepository usage)
    {
        var logger = http.RequestServices.GetRequiredService<ILogger<Usage>>();

        // begin-snippet: web-limiter-outage
        return RateLimitPartition.Get(UserOf(http), id =>
            usage.Calls.CreateRateLimiter(id, LogAndPass, timeout: TimeSpan.FromMilliseconds(250))
        );

        bool LogAndPass(BitfieldException error)
        {
            logger.LogWarning(error, "The rate limit was not checked.");
            return true;
        }
        // end-snippet
    }
#pragma warning restore CA1848

    private static void FailNextWrite(WebSite site)
    {
        var store = (InMemoryBitfieldStore)site.App.Services.GetRequiredService<BitfieldStore>();
        store.FailNextWrite(InMemoryFault.TimeoutBeforeWrite);
    }

    private RateLimitPartition<(string, RefillRate)> LimitByPlan(HttpContext http, UsageRepository usage)
    {
        // begin-snippet: web-limiter-plan
        var partition = (User: UserOf(http), Rate: RateOf(http));
        return RateLimitPartition.Get(partition, key => usage.Calls.With(key.Rate).CreateRateLimiter(key.User));
        // end-snippet

        RefillRate RateOf(HttpContext _) => _plan with { };
    }

    private IServiceCollection WithStore(IServiceCollection services)
    {
        services
            .AddSingleton<TimeProvider>(_time)
            .AddBitfieldMapper(options => options.InMemory = true)
            .AddRepository<ChampionRepository>()
            .AddRepository<UsageRepository>();
        return services;
    }

    private Task<WebSite> StartAsync<TKey>(Func<HttpContext, UsageRepository, RateLimitPartition<TKey>> policy) =>
        WebSite.StartAsync(
            services =>
                WithStore(services)
                    .AddRateLimiter(options =>
                    {
                        options.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
                        options.AddPolicy("api", http =>
                            policy(http, http.RequestServices.GetRequiredService<UsageRepository>())
                        );
                    }),
            app =>
            {
                app.UseRateLimiter();
                app.MapGet("/", () => "ok").RequireRateLimiting("api");
            }
        );
}
