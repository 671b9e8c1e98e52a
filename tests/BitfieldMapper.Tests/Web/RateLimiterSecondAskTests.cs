using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>A refusal whose permit has come by the time of the reply, so that the limiter asks again.</summary>
public sealed class RateLimiterSecondAskTests : IAsyncLifetime
{
    private static readonly TimeSpan Timeout = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan FirstReply = TimeSpan.FromMilliseconds(150);

    private readonly FakeTimeProvider _time = new(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
    private Proxied _test = null!;
    private RefillingField<Throttle> _calls = null!;

    public async ValueTask InitializeAsync()
    {
        _test = await Proxied.StartAsync();
        var store = new RedisBitfieldStore(_test.Redis.GetDatabase(), new() { TimeProvider = _time });
        _calls = new ThrottleRepository(store).Calls;
        await _calls.TrySpendAsync(1, 3);
        _time.Advance(TimeSpan.FromSeconds(10) - FirstReply);
    }

    public ValueTask DisposeAsync() => _test.DisposeAsync();

    [Fact]
    public async Task Both_asks_share_one_timeout_and_then_the_refusal_stands()
    {
        using var limiter = _calls.CreateRateLimiter(1, passOnOutage: _ => true, Timeout);
        using var answer = new ManualResetEventSlim();
        OnSecondAsk(() =>
        {
            _time.Advance(Timeout - FirstReply);
            answer.Wait(TimeSpan.FromSeconds(5));
            return null;
        });

        var lease = await limiter.AcquireAsync();
        answer.Set();

        Assert.Equal([new("RETRY_AFTER", FirstReply)], lease.GetAllMetadata().ToArray());
        Assert.False(lease.IsAcquired);
    }

    [Fact]
    public async Task An_outage_after_a_refusal_lets_nobody_pass()
    {
        using var limiter = _calls.CreateRateLimiter(1, passOnOutage: _ => true);
        OnSecondAsk(() => Interference.UpstreamFailure);

        Assert.False((await limiter.AcquireAsync()).IsAcquired);
    }

    [Fact]
    public async Task A_caller_can_cancel_the_second_ask()
    {
        using var limiter = _calls.CreateRateLimiter(1, passOnOutage: _ => true, Timeout);
        using var aborted = new CancellationTokenSource();
        OnSecondAsk(() =>
        {
            aborted.Cancel();
            return null;
        });

        var error = await Assert.ThrowsAnyAsync<OperationCanceledException>(async () =>
            await limiter.AcquireAsync(1, aborted.Token)
        );

        Assert.Equal(aborted.Token, error.CancellationToken);
    }

    private void OnSecondAsk(Func<Interference?> interfere)
    {
        var asks = 0;
        _test.Proxy.Interfere = words =>
        {
            if (!Proxied.Scripts.Contains(words[0]))
            {
                return null;
            }

            if (++asks > 1)
            {
                return interfere();
            }

            _time.Advance(FirstReply);
            return null;
        };
    }
}
