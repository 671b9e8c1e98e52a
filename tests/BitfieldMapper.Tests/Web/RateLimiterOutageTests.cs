using System.Diagnostics.Metrics;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>The counter is the whole process's, so nothing else may run meanwhile.</summary>
[Collection<RunsAlone>]
public sealed class RateLimiterOutageTests : IAsyncLifetime
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(200);

    private readonly FakeTimeProvider _time = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
    private readonly MeterListener _listener = new();
    private readonly List<string> _counted = [];
    private readonly List<BitfieldException> _seen = [];
    private RedisProcess _server = null!;
    private ConnectionMultiplexer _redis = null!;

    public async ValueTask InitializeAsync()
    {
        _server = await Servers.StartOwnAsync();
        _redis = await ConnectionMultiplexer.ConnectAsync(_server.Address, options =>
        {
            options.AsyncTimeout = 60_000;
            options.BacklogPolicy = BacklogPolicy.FailFast;
        });
        _listener.InstrumentPublished = (instrument, self) =>
        {
            if (instrument.Name == "bitfield.limiter.outages")
            {
                self.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<long>((_, value, tags, _) => _counted.Add($"{tags[0].Value} {value}"));
        _listener.Start();
    }

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _redis.DisposeAsync();
        await _server.DisposeAsync();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task An_outage_throws_unless_the_user_lets_the_request_pass(int permits)
    {
        using var byDefault = Calls().CreateRateLimiter(1);
        using var closed = Calls().CreateRateLimiter(1, passOnOutage: _ => false);
        using var open = Calls().CreateRateLimiter(1, Pass);
        await _server.KillAsync();

        await Assert.ThrowsAsync<BitfieldConnectionException>(async () => await byDefault.AcquireAsync(permits));
        await Assert.ThrowsAsync<BitfieldConnectionException>(async () => await closed.AcquireAsync(permits));
        var lease = await open.AcquireAsync(permits);

        Assert.True(lease.IsAcquired);
        Assert.Contains("not checked", RateLimiterTests.ReasonOf(lease));
        Assert.False(lease.TryGetMetadata(BitfieldRateLimiterExtensions.PermitsLeft, out _));
        Assert.IsType<BitfieldConnectionException>(Assert.Single(_seen));
        Assert.Equal(["Throttle 1", "Throttle 1", "Throttle 1"], _counted);
        Assert.NotNull(byDefault.IdleDuration);
    }

    [Theory]
    [InlineData("maxmemory 1", "maxmemory 0")]
    [InlineData("min-replicas-to-write 1", "min-replicas-to-write 0")]
    public async Task A_server_that_cannot_write_is_down_until_it_can(string broken, string mended)
    {
        using var limiter = Calls().CreateRateLimiter(1, Pass);
        await _server.AskAsync($"CONFIG SET {broken}");
        Assert.True((await limiter.AcquireAsync(3)).IsAcquired);

        await _server.AskAsync($"CONFIG SET {mended}");
        Assert.True((await limiter.AcquireAsync(3)).IsAcquired);
        Assert.False((await limiter.AcquireAsync()).IsAcquired);
        Assert.Single(_seen);
    }

    [Theory]
    [InlineData("HSET throttle:1 a b", typeof(BitfieldKeyTypeException))]
    [InlineData("ACL SETUSER default -eval -evalsha", typeof(BitfieldServerException))]
    public async Task A_mistake_in_the_set_up_is_no_outage(string mistake, Type error)
    {
        using var limiter = Calls().CreateRateLimiter(1, Pass);
        await _server.AskAsync(mistake);

        await Assert.ThrowsAsync(error, async () => await limiter.AcquireAsync());
        Assert.Empty(_seen);
        Assert.Empty(_counted);
    }

    [Theory]
    [InlineData(InMemoryFault.TimeoutBeforeWrite)]
    [InlineData(InMemoryFault.TimeoutAfterWrite)]
    [InlineData(InMemoryFault.ServerRefusal)]
    public async Task A_planned_fault_in_memory_is_an_outage(InMemoryFault fault)
    {
        var store = new InMemoryBitfieldStore();
        using var limiter = new ThrottleRepository(store).Calls.CreateRateLimiter(1, Pass);
        store.FailNextWrite(fault);

        Assert.True((await limiter.AcquireAsync()).IsAcquired);
        Assert.Single(_seen);
    }

    [Theory]
    [InlineData("NOAUTH Authentication required.", false)]
    [InlineData("WRONGPASS invalid username-password pair", false)]
    [InlineData("ERR syntax error", false)]
    [InlineData("OOM command not allowed", true)]
    [InlineData("LOADING Redis is loading the dataset in memory", true)]
    public void Only_a_reply_that_time_can_mend_is_an_outage(string reply, bool isOutage) =>
        Assert.Equal(
            isOutage,
            RedisErrors.IsOutage(RedisErrors.ReportedByScript(new("key"), reply, hasWritten: false))
        );

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_stalled_server_is_down_once_the_timeout_has_passed(bool coalesce)
    {
        using var limiter = Calls(coalesce).CreateRateLimiter(1, Pass, Timeout);
        Assert.Null(RateLimiterTests.ReasonOf(await limiter.AcquireAsync()));
        await _server.AskAsync("CLIENT PAUSE 60000 WRITE");

        var acquiring = limiter.AcquireAsync().AsTask();
        _time.Advance(Timeout / 2);
        Assert.False(acquiring.IsCompleted);
        Assert.Null(limiter.IdleDuration);
        _time.Advance(Timeout / 2);

        Assert.True((await acquiring).IsAcquired);
        Assert.Contains("no result within 00:00:00.2", Assert.Single(_seen).Message);
        await _server.AskAsync("CLIENT UNPAUSE");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_cancelled_request_is_no_outage(bool hasTimeout)
    {
        using var limiter = Calls().CreateRateLimiter(1, Pass, hasTimeout ? Timeout : null);
        using var aborted = new CancellationTokenSource();
        await _server.AskAsync("CLIENT PAUSE 60000 WRITE");

        var acquiring = limiter.AcquireAsync(1, aborted.Token).AsTask();
        await aborted.CancelAsync();

        var error = await Assert.ThrowsAnyAsync<OperationCanceledException>(() => acquiring);
        Assert.Equal(aborted.Token, error.CancellationToken);
        Assert.Empty(_seen);
        Assert.Empty(_counted);
        await _server.AskAsync("CLIENT UNPAUSE");
    }

    private RefillingField<Throttle> Calls(bool coalesce = false) =>
        new ThrottleRepository(
            new RedisBitfieldStore(_redis.GetDatabase(), new() { TimeProvider = _time, Coalesce = coalesce })
        ).Calls;

    private bool Pass(BitfieldException error)
    {
        _seen.Add(error);
        return true;
    }
}
