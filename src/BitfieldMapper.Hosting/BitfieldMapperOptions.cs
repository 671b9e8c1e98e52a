namespace BitfieldMapper;

/// <summary>The store's options and the host's, read from the configuration section <c>BitfieldMapper</c>.</summary>
public sealed class BitfieldMapperOptions : BitfieldStoreOptions
{
    /// <summary>Keep the data in this process, and use no Redis connection.</summary>
    public bool InMemory { get; set; }

    /// <summary>The Redis database number; null for the connection's default.</summary>
    public int? Database { get; set; }

    /// <summary>Refuse to start on a server whose BITFIELD is not Redis's. On by default.</summary>
    public bool VerifyServer { get; set; } = true;

    /// <summary>Record each repository's layout, and refuse to start on a breaking change. On by default.</summary>
    public bool EnsureLayouts { get; set; } = true;

    /// <summary>
    /// How far a follower of the journal may be behind before the health check is degraded. It is
    /// more than zero, and five minutes by default.
    /// </summary>
    public TimeSpan MaxJournalLag
    {
        get;
        set
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(value, TimeSpan.Zero, nameof(MaxJournalLag));
            field = value;
        }
    } = TimeSpan.FromMinutes(5);
}
