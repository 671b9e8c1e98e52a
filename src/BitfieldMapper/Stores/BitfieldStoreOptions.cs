namespace BitfieldMapper;

/// <summary>How a store behaves. A store reads its options once, when it is constructed.</summary>
public class BitfieldStoreOptions
{
    internal const long RedisMaxKeyBytes = 512L << 20;

    /// <summary>Text to put in front of every key. Empty by default.</summary>
    public string KeyPrefix
    {
        get;
        set => field = UserText.RequireWellFormed(value, nameof(KeyPrefix));
    } = "";

    /// <summary>
    /// The size past which no write may grow a key: 512 MiB at most and by default, as in Redis. Lower it where offsets
    /// come from users, because one write far out allocates everything before it.
    /// </summary>
    public long MaxKeyBytes
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxKeyBytes));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, RedisMaxKeyBytes, nameof(MaxKeyBytes));
            field = value;
        }
    } = RedisMaxKeyBytes;

    /// <summary>
    /// While a command is in flight, let later calls gather and go out as one: calls on the same
    /// key, and calls on other keys that can share a command. Each call still gets its own exact
    /// reply. Its wait counts toward the connection's timeout.
    /// </summary>
    public bool Coalesce { get; set; }

    /// <summary>
    /// Send reads to a replica where there is one. They can then be stale, even just after your own
    /// write. Writes, updates and the reads inside them always go to the primary.
    /// </summary>
    public bool ReadFromReplicas { get; set; }

    /// <summary>
    /// The clock of refilling and resetting counts, and of expiry times in files. Null, the default, is the system's.
    /// </summary>
    public TimeProvider? TimeProvider { get; set; }

    /// <summary>How long a scan waits for a restart or a failover, and a write for a moving slot.</summary>
    internal TimeSpan RetryLimit { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// The clock of leases, pauses and deadlines. It is not <see cref="TimeProvider"/>, because users stop that one in
    /// their tests, and their followers and retries must still go on.
    /// </summary>
    internal TimeProvider Timers { get; set; } = System.TimeProvider.System;
}
