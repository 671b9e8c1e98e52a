using System.Threading.RateLimiting;

namespace BitfieldMapper;

/// <summary>Makes a refilling count a limiter for ASP.NET Core's rate limiting middleware.</summary>
public static class BitfieldRateLimiterExtensions
{
    private static readonly TimeSpan LongestTimeout = TimeSpan.FromDays(1);

    /// <summary>
    /// The metadata in which a granted lease says how many permits are left. A lease that passed unchecked has none.
    /// </summary>
    public static MetadataName<long> PermitsLeft { get; } = new("PERMITS_LEFT");

    /// <summary>
    /// A token bucket whose permits are one record's count, so every process that shares the store shares the limit.
    /// </summary>
    /// <remarks>
    /// Only <see cref="RateLimiter.AcquireAsync"/> takes permits. It never queues for them: a refused
    /// lease has <see cref="MetadataName.RetryAfter"/>. <see cref="RateLimiter.AttemptAcquire"/>
    /// cannot wait for Redis, so it grants none and charges nothing.
    /// </remarks>
    /// <typeparam name="TRecord">The record.</typeparam>
    /// <param name="field">The count.</param>
    /// <param name="id">
    /// Whose count it is. If the record cannot have this id, every lease is refused, and its
    /// <see cref="MetadataName.ReasonPhrase"/> says why.
    /// </param>
    /// <param name="passOnOutage">
    /// Gets the error when Redis is down, and returns whether the request passes unchecked. If it
    /// returns false or is null, the error is thrown.
    /// </param>
    /// <param name="timeout">
    /// How long to wait for Redis before that counts as an outage. The connection's own timeout always applies.
    /// </param>
    /// <exception cref="ArgumentOutOfRangeException">The timeout is not positive, or is more than a day.</exception>
    public static RateLimiter CreateRateLimiter<TRecord>(
        this RefillingField<TRecord> field,
        RecordId id,
        Func<BitfieldException, bool>? passOnOutage = null,
        TimeSpan? timeout = null
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        if (timeout is { } limit)
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(limit, TimeSpan.Zero, nameof(timeout));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(limit, LongestTimeout, nameof(timeout));
        }

        return new CountLimiter<TRecord>(new(field, id, timeout), passOnOutage);
    }
}
