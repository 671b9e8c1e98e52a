namespace BitfieldMapper;

/// <summary>A backend's commands on keys as wholes.</summary>
internal interface IKeyCommands
{
    /// <summary>Replaces a key of any type, and clears its expiry.</summary>
    ValueTask WriteAsync(StoreKey key, byte[] bytes, CancellationToken cancellationToken);

    /// <summary>
    /// Returns whether the key existed. With <paramref name="onlyString"/>, it refuses a key of
    /// another type, which is someone else's data.
    /// </summary>
    ValueTask<bool> DeleteAsync(StoreKey key, bool onlyString, CancellationToken cancellationToken);

    /// <inheritdoc cref="DeleteAsync"/>
    ValueTask<bool> ExpireAsync(
        StoreKey key,
        Expiry expiry,
        bool onlyString,
        CancellationToken cancellationToken
    );

    /// <summary>A string's bytes; zero for a missing key.</summary>
    ValueTask<long> LengthAsync(StoreKey key, CancellationToken cancellationToken);

    ValueTask<TimeSpan?> TimeToLiveAsync(StoreKey key, CancellationToken cancellationToken);

    /// <summary>The exact moment of a key's expiry, or Never; null for a missing key.</summary>
    ValueTask<Expiry?> ExpiryOfAsync(StoreKey key, CancellationToken cancellationToken);

    /// <summary>
    /// At least the keys that are these texts with anything between them; the caller checks each.
    /// A key can come twice. One that exists throughout comes at least once, or the scan throws.
    /// </summary>
    IAsyncEnumerable<string> ScanAsync(string[] texts, CancellationToken cancellationToken);

    /// <summary>
    /// Notes which processes hold the data, and returns a way to ask whether they still do. A
    /// restart or a failover can lose writes that were acknowledged.
    /// </summary>
    Task<Func<ValueTask<bool>>> WatchServersAsync(CancellationToken cancellationToken);
}
