namespace BitfieldMapper;

// Bitmaps, and the sets of integers that index them. Keys that one call names share a cluster slot.
internal abstract partial class StoreBackend
{
    public abstract ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// Returns how many bits changed; null for a missing key, which stays missing.
    /// </summary>
    public abstract ValueTask<long?> SetBitsAsync(
        StoreKey key,
        int[] offsets,
        bool value,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// ORs bytes into a key, or writes them over it. Returns by how much its count rose; null for a
    /// missing key, which stays missing.
    /// </summary>
    public abstract ValueTask<long?> MergeAsync(
        StoreKey key,
        byte[] bytes,
        bool overwrite,
        CancellationToken cancellationToken
    );

    /// <summary>Runs a program where the keys are, and leaves nothing behind.</summary>
    public abstract ValueTask<byte[]> ReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    );

    /// <inheritdoc cref="ReadAsync(StoreKey[], BitProgram, CancellationToken)"/>
    public abstract ValueTask<long> CountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    );

    /// <summary>As in Redis, the key goes with its last member.</summary>
    public abstract ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<long[]> MembersAsync(
        StoreKey key,
        CancellationToken cancellationToken
    );
}
