namespace BitfieldMapper;

/// <summary>How a follower of the journal gets its changes.</summary>
public sealed class JournalFollowerOptions
{
    /// <summary>
    /// The most changes in one delivery: 1 or more, and 1,000 by default. The changes of one write
    /// stay together even if they are more.
    /// </summary>
    public int MaxChanges
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxChanges));
            field = value;
        }
    } = 1000;

    /// <summary>
    /// How often to look for changes once all are handled, from a millisecond to a day. Null, the
    /// default, is 50 ms, or 500 ms where each slot of a cluster must be asked.
    /// </summary>
    public TimeSpan? PollEvery
    {
        get;
        init
        {
            if (value is { } interval)
            {
                ArgumentOutOfRangeException.ThrowIfLessThan(interval, TimeSpan.FromMilliseconds(1), nameof(PollEvery));
                ArgumentOutOfRangeException.ThrowIfGreaterThan(interval, TimeSpan.FromDays(1), nameof(PollEvery));
            }

            field = value;
        }
    }

    /// <summary>
    /// Lets a new name pass over the changes that the journal has already. A name that the store
    /// knows goes on where it stopped.
    /// </summary>
    public bool StartAtNewest { get; init; }

    /// <summary>
    /// Decides about a write that has failed twice or more. A delivery that throws is split until one
    /// write fails alone. This gets each of that write's changes with the error, and the write is skipped
    /// only if it returns true for all. Null, the default, never skips.
    /// </summary>
    public Func<BitfieldChange, Exception, CancellationToken, Task<bool>>? SkipAfterFailure { get; init; }

    /// <summary>Gets the error, at most once a minute, while the follower waits for Redis. A host also logs it.</summary>
    public Action<Exception>? OnOutage { get; init; }
}
