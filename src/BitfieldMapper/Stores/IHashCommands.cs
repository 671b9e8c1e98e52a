namespace BitfieldMapper;

/// <summary>A backend's commands on hashes. They all go to the primary.</summary>
internal interface IHashCommands
{
    ValueTask<byte[]?> GetAsync(StoreKey key, byte[] field, CancellationToken cancellationToken);

    /// <summary>Sets a missing field, and returns whether it was missing.</summary>
    ValueTask<bool> TryAddAsync(
        StoreKey key,
        byte[] field,
        byte[] value,
        CancellationToken cancellationToken
    );

    /// <summary>As in Redis, the key goes with its last field.</summary>
    ValueTask<bool> RemoveAsync(StoreKey key, byte[] field, CancellationToken cancellationToken);
}
