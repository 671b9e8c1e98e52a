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
    /// The size past which no write may grow a key: 512 MiB at most and by default, as in Redis.
    /// Lower it where offsets come from users, because one write far out allocates everything
    /// before it.
    /// </summary>
    public long MaxKeyBytes
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(value, nameof(MaxKeyBytes));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(
                value,
                RedisMaxKeyBytes,
                nameof(MaxKeyBytes)
            );
            field = value;
        }
    } = RedisMaxKeyBytes;

    /// <summary>
    /// While a command for a key is in flight, let later calls on that key gather and go out as
    /// one. No timer is involved, and each call still gets its own exact reply, after Redis has
    /// answered.
    /// </summary>
    public bool Coalesce { get; set; }

    /// <summary>
    /// Send reads to a replica where there is one. They can then be stale, even just after your own
    /// write. Writes, updates and the reads inside them always go to the primary.
    /// </summary>
    public bool ReadFromReplicas { get; set; }
}
