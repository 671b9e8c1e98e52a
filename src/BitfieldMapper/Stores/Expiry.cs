using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal static class Expiry
{
    private const int MaxDays = 365_000;

    /// <summary>Rounds up to Redis's milliseconds. Redis would take a time that has passed as an order to delete.</summary>
    public static TimeSpan? Checked(TimeSpan? timeToLive, [CallerArgumentExpression(nameof(timeToLive))] string parameter = "") =>
        timeToLive is not { } time ? null
        : time > TimeSpan.Zero && time.Days < MaxDays ? TimeSpan.FromMilliseconds((long)Math.Ceiling(time.TotalMilliseconds))
        : throw new ArgumentOutOfRangeException(parameter, time, $"The time must be positive and under {MaxDays} days.");
}
