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
        var backend = store.Backend.Primary;
        var sample = new ListSlotKeys(store.Resolve("bitfield:health")) { IsSample = true };
        try
        {
            var keys = await backend.SendQuietlyAsync(sample, cancellationToken).ConfigureAwait(false);
            return await Pipeline
                .SelectAsync(
                    keys,
                    Pipeline.SmallCommands,
                    key => backend.SendQuietlyAsync(new ReadEviction(key), cancellationToken),
                    cancellationToken
                )
                .OfType<Eviction>()
                .Where(eviction => eviction.Policy != "noeviction")
                .Distinct()
                .ToListAsync(cancellationToken)
                .ConfigureAwait(false);
        }
        catch (BitfieldException)
        {
            return [];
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
