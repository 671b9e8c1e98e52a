namespace BitfieldMapper;

/// <summary>Finds out whether a store's servers evict keys, and says what that breaks.</summary>
internal static class EvictionCheck
{
    private const string Advice = "Set maxmemory-policy to noeviction, or give bitfield data a server of its own.";

    /// <summary>
    /// How each primary evicts, unless it does not. One that cannot say is left out, because a program
    /// may be allowed neither scripts nor INFO.
    /// </summary>
    public static async Task<List<Eviction>> ReadAsync(BitfieldStore store, CancellationToken cancellationToken)
    {
        try
        {
            var servers = await Primaries
                .AskAsync<Eviction>(store, key => new ReadEviction(key), cancellationToken)
                .ConfigureAwait(false);
            return servers.FindAll(eviction => eviction.Policy != "noeviction");
        }
        catch (BitfieldException)
        {
            return [];
        }
    }

    /// <summary>For a record with a source, whose unsaved writes are only in keys without an expiry.</summary>
    public static async Task RequireLastingKeysAsync(
        BitfieldStore store,
        string record,
        CancellationToken cancellationToken
    )
    {
        var servers = await ReadAsync(store, cancellationToken).ConfigureAwait(false);
        if (servers.Find(TakesAnyKey) is { } server)
        {
            throw new BitfieldServerException(
                $"Redis has the maxmemory-policy {server.Policy}, which can evict a {record} before it is saved. "
                    + "Set maxmemory-policy to volatile-lru, or to noeviction."
            );
        }
    }

    /// <summary>Whether it evicts even keys that never expire.</summary>
    public static bool TakesAnyKey(this Eviction eviction) =>
        !eviction.Policy.StartsWith("volatile-", StringComparison.Ordinal);

    /// <summary>A warning about the worst of some servers; null for none.</summary>
    public static string? Describe(IEnumerable<Eviction> servers)
    {
        if (servers.MaxBy(server => (server.TakesAnyKey(), server.EvictedKeys)) is not { } worst)
        {
            return null;
        }

        var state =
            worst.EvictedKeys > 0
                ? FormattableString.Invariant($"and has evicted {worst.EvictedKeys} keys")
                : "so it evicts keys when it is full";
        var harm = worst.TakesAnyKey()
            ? "Any key can go. A record then reads as new, a retry applies twice, followers miss changes, and a build that misreads the data can start."
            : "Any key with an expiry can go. Without its receipt an exactly-once retry applies twice, and a record that expires reads as new.";
        return $"Redis has the maxmemory-policy {worst.Policy}, {state}. {harm} {Advice}";
    }
}
