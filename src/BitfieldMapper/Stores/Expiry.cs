using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal static class Expiry
{
    private const int MaxDays = 365_000;

    /// <summary>Redis would take a time that has passed as an order to delete.</summary>
    public static TimeSpan? Checked(
        TimeSpan? timeToLive,
        [CallerArgumentExpression(nameof(timeToLive))] string parameter = ""
    ) =>
        timeToLive is not { } time ? null
        : time > TimeSpan.Zero && time.Days < MaxDays ? Bounded(time)
        : throw new ArgumentOutOfRangeException(
            parameter,
            time,
            $"The time must be positive and under {MaxDays} days."
        );

    /// <summary>
    /// Rounds up to whole milliseconds, and keeps within what both stores can hold.
    /// </summary>
    public static TimeSpan Bounded(TimeSpan time) =>
        TimeSpan.FromMilliseconds(
            Math.Clamp(
                (long)Math.Ceiling(time.TotalMilliseconds),
                1,
                MaxDays * TimeSpan.MillisecondsPerDay
            )
        );
}
