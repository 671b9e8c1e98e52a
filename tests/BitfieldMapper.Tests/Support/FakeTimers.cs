using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

/// <summary>For a store whose <c>Timers</c> are a fake clock, so that its pauses take no real time.</summary>
internal static class FakeTimers
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan RealLimit = TimeSpan.FromSeconds(60);

    /// <summary>Moves the clock on until a call ends.</summary>
    public static async Task<T> RunAsync<T>(this FakeTimeProvider timers, Task<T> call)
    {
        using var limit = new CancellationTokenSource(RealLimit);
        while (await Task.WhenAny(call, Task.Delay(1)) != call)
        {
            Assert.False(limit.IsCancellationRequested, $"The call has not ended after {RealLimit}.");
            timers.Advance(Step);
        }

        return await call;
    }

    /// <summary>Moves the clock on in steps, between which a call can take its next attempt.</summary>
    public static async Task PassAsync(this FakeTimeProvider timers, TimeSpan time)
    {
        for (var passed = TimeSpan.Zero; passed < time; passed += Step)
        {
            timers.Advance(Step);
            await Task.Delay(5);
        }
    }
}
