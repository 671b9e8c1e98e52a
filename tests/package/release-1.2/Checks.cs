// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using System.Diagnostics;
using System.Runtime.CompilerServices;

internal static class Checks
{
    public static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);
    public static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    // Only a failure waits this long.
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(20);

    public static void Check(bool holds, [CallerArgumentExpression(nameof(holds))] string claim = "")
    {
        if (!holds)
        {
            throw new InvalidOperationException($"Not true: {claim}");
        }
    }

    public static async Task EventuallyAsync(
        Func<Task<bool>> holds,
        [CallerArgumentExpression(nameof(holds))] string claim = ""
    )
    {
        var waited = Stopwatch.StartNew();
        while (!await holds())
        {
            Check(waited.Elapsed < Patience, claim);
            await Task.Delay(10);
        }
    }

    public static async Task<TException> ThrowsAsync<TException>(Func<Task> call)
        where TException : Exception
    {
        try
        {
            await call().WaitAsync(Patience);
        }
        catch (TException error)
        {
            return error;
        }

        throw new InvalidOperationException($"No {typeof(TException).Name} was thrown.");
    }

    public static void CheckEquality<T>(T value, T same, T other)
        where T : IEquatable<T>
    {
        Check(value.Equals(same) && value.Equals((object)same), $"{value} equals {same}");
        Check(value.GetHashCode() == same.GetHashCode(), $"{value} has the hash code of {same}");
        Check(!value.Equals(other) && !value.Equals((object)other), $"{value} differs from {other}");
    }
}

/// <summary>Starts on a Wednesday at noon in UTC, and moves only when it is told to.</summary>
internal sealed class Clock : TimeProvider
{
    public static readonly DateTimeOffset Start = new(2026, 3, 4, 12, 0, 0, TimeSpan.Zero);

    public DateTimeOffset Now { get; set; } = Start;

    public override DateTimeOffset GetUtcNow() => Now;
}

/// <summary>A test's fake clock that nobody advances: its time stands still, and its timers never fire.</summary>
internal sealed class FrozenClock : TimeProvider
{
    public override DateTimeOffset GetUtcNow() => Clock.Start;

    public override long GetTimestamp() => 0;

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period) =>
        new StoppedTimer();

    private sealed class StoppedTimer : ITimer
    {
        public bool Change(TimeSpan dueTime, TimeSpan period) => true;

        public void Dispose() { }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}

/// <summary>Unlike <see cref="Progress{T}"/>, has each report before the call returns.</summary>
internal sealed class LastReport : IProgress<long>
{
    public long Value { get; private set; }

    public void Report(long value) => Value = value;
}
