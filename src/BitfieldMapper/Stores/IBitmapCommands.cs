namespace BitfieldMapper;

/// <summary>A backend's commands on bitmaps, and on the sets of integers that index them.</summary>
internal interface IBitmapCommands
{
    ValueTask<long> CountAsync(StoreKey key, BitRange range, CancellationToken cancellationToken);

    ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    );

    /// <summary>BITOP. The keys must share a cluster slot.</summary>
    ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// Runs a program where its keys are, and leaves nothing behind. Null where it cannot run
    /// there, and the caller must read the keys.
    /// </summary>
    ValueTask<byte[]?> TryReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    );

    /// <inheritdoc cref="TryReadAsync"/>
    ValueTask<long?> TryCountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    );

    ValueTask<bool> AddMemberAsync(StoreKey key, long member, CancellationToken cancellationToken);

    /// <summary>As in Redis, the key goes with its last member.</summary>
    ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    );

    ValueTask<long[]> MembersAsync(StoreKey key, CancellationToken cancellationToken);
}
