namespace BitfieldMapper;

// Many keys at once. These are not atomic across keys.
internal abstract partial class StoreBackend
{
    /// <summary>In the order of the keys; null for a missing one.</summary>
    public abstract ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// At least the keys that are these texts with anything between them; the caller checks each.
    /// As with SCAN, a key can come twice, and one that exists throughout comes at least once.
    /// </summary>
    public abstract IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        CancellationToken cancellationToken
    );
}
