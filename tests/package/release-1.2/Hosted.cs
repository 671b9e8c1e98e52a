// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Threading.Channels;
using System.Threading.RateLimiting;
using BitfieldMapper;
using Game;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;
using static Checks;

internal static class Hosted
{
    public static async Task JournalAsync(IConnectionMultiplexer redis)
    {
        var delivered = Channel.CreateUnbounded<(Ledger Ledger, BitfieldChange Change)>();
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Configuration.AddInMemoryCollection([new("BitfieldMapper:MaxJournalLag", "00:01:00")]);
        builder.Services.AddSingleton(redis).AddScoped(_ => new Ledger(delivered.Writer));
        builder
            .Services.AddBitfieldMapper(options =>
            {
                Check(options.MaxJournalLag == Minute && new BitfieldMapperOptions().MaxJournalLag == 5 * Minute);
                options.MaxJournalLag = TimeSpan.FromMilliseconds(1);
                options.KeyPrefix = "hosted:";
            })
            .AddRepository<WalletRepository>()
            .AddJournalFollower<Ledger>(
                name: "finance",
                handle: (ledger, changes, token) => ledger.SaveAsync(changes, token)
            )
            .AddJournalTrim(olderThan: TimeSpan.FromMilliseconds(1), every: Hour);
        using var host = builder.Build();
        var store = host.Services.GetRequiredService<BitfieldStore>();
        var wallets = host.Services.GetRequiredService<WalletRepository>();

        // Both followers have had the first change, so the trim may take it. One never comes back for the second.
        await wallets.Gems.SetAsync(7, 1);
        Check(await Journal.TakeAsync(store, "finance") is [{ After: 1 }]);
        Check(await Journal.TakeAsync(store, "retired") is [{ After: 1 }]);
        await wallets.Gems.SetAsync(7, 2);
        await Task.Delay(20);
        await host.StartAsync();

        var first = await delivered.Reader.ReadAsync().AsTask().WaitAsync(Patience);
        await wallets.Gems.SetAsync(7, 3);
        var second = await delivered.Reader.ReadAsync().AsTask().WaitAsync(Patience);
        Check(first.Change.After == 2 && second.Change.After == 3 && first.Ledger != second.Ledger);
        await EventuallyAsync(async () =>
            await wallets.ReadJournalAsync(7).ToListAsync() is [{ After: 3 }, { After: 2 }]
        );

        var health = host.Services.GetRequiredService<HealthCheckService>();
        await EventuallyAsync(async () =>
            (await health.CheckHealthAsync()).Entries["bitfieldmapper"] is { Status: HealthStatus.Degraded } entry
            && entry.Description!.Contains("retired")
        );
        using var lags = new Readings<double>("bitfield.journal.lag", tag: "bitfield.follower");
        Check(lags.Of("retired") is [> 0 and < 600]);
        await host.StopAsync();
    }

    public static async Task SeasonAsync(IConnectionMultiplexer redis)
    {
        var calendar = new Calendar { Season = 3 };
        var builder = Host.CreateEmptyApplicationBuilder(new());
        builder.Services.AddKeyedSingleton("eu", redis).AddSingleton(calendar);
        builder
            .Services.AddKeyedBitfieldMapper("eu", options => options.KeyPrefix = "seasons:")
            .AddLayout(SeasonCodec.Layout)
            .AddRanking(
                name: "wins",
                every: TimeSpan.FromMilliseconds(50),
                current: (provider, store) =>
                    new SeasonRepository(store, provider.GetRequiredService<Calendar>().Season),
                rank: (season, token) => season.Wins.RankAllAsync(cancellationToken: token)
            )
            .AddJournalTrim(Hour);
        using var host = builder.Build();
        var europe = host.Services.GetRequiredKeyedService<BitfieldStore>("eu");
        await new SeasonRepository(europe, 3).Wins.SetAsync("ann", 9);
        await new SeasonRepository(europe, 4).Wins.SetAsync("bo", 1);
        await host.StartAsync();

        var live = host.Services.GetRequiredKeyedService<LiveRanking<uint>>("wins");
        Check((await live.GetAsync()).Page(0, 9).ToRows() is [(1, "ann", 9)]);
        calendar.Season = 4;
        await EventuallyAsync(async () => (await live.GetAsync()).Page(0, 9).ToRows() is [(1, "bo", 1)]);
        await host.StopAsync();
    }

    public static async Task RateLimiterAsync(BitfieldStore store, Clock clock)
    {
        var limits = new LimitRepository(store);
        using RateLimiter limiter = limits.Calls.CreateRateLimiter("ann");
        using var elsewhere = limits.Calls.CreateRateLimiter(id: "ann");
        Check(!limiter.AttemptAcquire().IsAcquired && (await limiter.AcquireAsync(9)).IsAcquired);
        var refused = await elsewhere.AcquireAsync(3);
        Check(refused.TryGetMetadata(MetadataName.RetryAfter, out var wait));
        Check(!refused.IsAcquired && wait == TimeSpan.FromSeconds(4));
        clock.Now += wait;
        Check((await elsewhere.AcquireAsync(3)).IsAcquired);
        var statistics = elsewhere.GetStatistics();
        Check(statistics is { CurrentAvailablePermits: 0, TotalSuccessfulLeases: 1, TotalFailedLeases: 1 });
        await ThrowsAsync<ArgumentOutOfRangeException>(async () => await limiter.AcquireAsync(11));

        using var plans = PartitionedRateLimiter.Create<(string User, RefillRate Rate), (string, RefillRate)>(caller =>
            RateLimitPartition.Get(caller, key => limits.Calls.With(key.Rate).CreateRateLimiter(key.User))
        );
        var premium = new RefillRate(100, TimeSpan.FromSeconds(1));
        Check((await plans.AcquireAsync(("bo", premium), 60)).IsAcquired);
        Check(!(await plans.AcquireAsync(("bo", premium), 41)).IsAcquired);
        Check(!(await plans.AcquireAsync(("", premium))).IsAcquired);
    }

    public static async Task OutageAsync()
    {
        var memory = new InMemoryBitfieldStore();
        var limits = new LimitRepository(memory);
        using var outages = new Readings<long>("bitfield.limiter.outages", tag: "db.collection.name");
        using var strict = limits.Calls.CreateRateLimiter(1);
        memory.FailNextWrite(InMemoryFault.TimeoutBeforeWrite);
        await ThrowsAsync<BitfieldConnectionException>(async () => await strict.AcquireAsync());

        using var lenient = limits.Calls.CreateRateLimiter(1, error => error is BitfieldConnectionException);
        memory.FailNextWrite(InMemoryFault.TimeoutBeforeWrite);
        Check((await lenient.AcquireAsync()).IsAcquired && !await limits.ExistsAsync(1));
        Check(outages.Of("Limit") is [1, 1]);
    }

    public static async Task StallAsync(IConnectionMultiplexer redis)
    {
        // A blocked pop holds up the commands behind it on its connection, until the other one pushes.
        await using var stalled = await ConnectionMultiplexer.ConnectAsync(redis.Configuration);
        var limits = new LimitRepository(new RedisBitfieldStore(stalled.GetDatabase()));
        var pop = stalled.GetDatabase().ExecuteAsync("BLPOP", "stall", 0);
        List<BitfieldException> errors = [];
        using var limiter = limits.Calls.CreateRateLimiter(
            id: 1,
            passOnOutage: error =>
            {
                errors.Add(error);
                return true;
            },
            timeout: TimeSpan.FromMilliseconds(20)
        );

        // Without the limiter's timeout, the connection's would fail the pop first.
        Check((await limiter.AcquireAsync()).IsAcquired && errors is [BitfieldConnectionException]);
        await redis.GetDatabase().ListLeftPushAsync("stall", "go");
        Check((string?)(await pop)[1] == "go");
    }

    private sealed class Ledger(ChannelWriter<(Ledger, BitfieldChange)> saved)
    {
        public async Task SaveAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            foreach (var change in changes)
            {
                await saved.WriteAsync((this, change), token);
            }
        }
    }

    private sealed class Calendar
    {
        public int Season { get; set; }
    }

    /// <summary>The values of one of the library's instruments, by the value of a tag.</summary>
    private sealed class Readings<T> : IDisposable
        where T : struct
    {
        private readonly MeterListener _listener = new();
        private readonly ConcurrentQueue<(object? Tag, T Value)> _readings = [];

        public Readings(string name, string tag)
        {
            _listener.InstrumentPublished = (instrument, listener) =>
            {
                if (instrument.Meter.Name == "BitfieldMapper" && instrument.Name == name)
                {
                    listener.EnableMeasurementEvents(instrument);
                }
            };
            _listener.SetMeasurementEventCallback<T>(
                (_, value, tags, _) => _readings.Enqueue((tags.ToArray().Single(pair => pair.Key == tag).Value, value))
            );
            _listener.Start();
        }

        public T[] Of(string tag)
        {
            _listener.RecordObservableInstruments();
            return [.. _readings.Where(reading => tag.Equals(reading.Tag)).Select(reading => reading.Value)];
        }

        public void Dispose() => _listener.Dispose();
    }
}
