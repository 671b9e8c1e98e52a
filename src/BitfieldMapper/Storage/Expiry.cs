using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal enum ExpiryKind
{
    Keep,
    Never,
    After,
    At,
}

/// <summary>What a write does to its key's expiry.</summary>
/// <param name="Kind">Which of the forms below it is.</param>
/// <param name="Milliseconds">A duration for After, and a Unix time on the store's clock for At.</param>
internal readonly record struct Expiry(ExpiryKind Kind, long Milliseconds)
{
    private const int MaxDays = 365_000;

    public static Expiry Keep => default;

    public static Expiry Never => new(ExpiryKind.Never, 0);

    public static Expiry At(long unixMilliseconds) => new(ExpiryKind.At, unixMilliseconds);

    /// <summary>Rounds up to whole milliseconds, and keeps within what both stores can hold.</summary>
    public static Expiry After(TimeSpan time)
    {
        var milliseconds = (long)Math.Ceiling(time.TotalMilliseconds);
        return new(ExpiryKind.After, Math.Clamp(milliseconds, 1, MaxDays * TimeSpan.MillisecondsPerDay));
    }

    /// <summary>
    /// A user's time to live, where null is never. Redis would take a time that has passed as an
    /// order to delete, so that is refused.
    /// </summary>
    public static Expiry Checked(
        TimeSpan? timeToLive,
        [CallerArgumentExpression(nameof(timeToLive))] string parameter = ""
    )
    {
        if (timeToLive is not { } time)
        {
            return Never;
        }

        if (time <= TimeSpan.Zero || time.Days >= MaxDays)
        {
            throw new ArgumentOutOfRangeException(
                parameter,
                time,
                $"The time must be positive and under {MaxDays} days."
            );
        }

        return After(time);
    }

    /// <summary>The duration of After; null for the other kinds.</summary>
    public TimeSpan? Duration => Kind == ExpiryKind.After ? TimeSpan.FromMilliseconds(Milliseconds) : null;
}
