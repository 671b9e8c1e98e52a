using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal static class Expiry
{
    private const int MaxDays = 365_000;

    /// <summary>Redis would take a time that has passed as an order to delete.</summary>
    public static TimeSpan? Checked(TimeSpan? timeToLive, [CallerArgumentExpression(nameof(timeToLive))] string parameter = "") =>
        timeToLive is not { } time ? null
        : time > TimeSpan.Zero && time.Days < MaxDays ? AtLeastAnInstant(time)
        : throw new ArgumentOutOfRangeException(parameter, time, $"The time must be positive and under {MaxDays} days.");

    /// <summary>Rounds up to whole milliseconds, and to at least one.</summary>
    public static TimeSpan AtLeastAnInstant(TimeSpan time) => TimeSpan.FromMilliseconds(Math.Max(1, (long)Math.Ceiling(time.TotalMilliseconds)));
}
