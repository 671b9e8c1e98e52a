namespace BitfieldMapper;

/// <summary>
/// What a kind of store must provide. Arguments arrive checked and prefixed, each call is atomic on
/// its key, and failures are <see cref="BitfieldException"/>s.
/// </summary>
internal abstract partial class StoreBackend
{
    /// <summary>The same data with no stale reads, for a read that decides a write.</summary>
    public virtual StoreBackend Primary => this;

    public virtual bool Coalesces => false;

    public virtual TimeProvider Time => TimeProvider.System;

    public abstract ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// Returns the plan's snapshot ranges end to end, each padded with zeros to its length.
    /// </summary>
    public abstract ValueTask<byte[]> RunAsync(
        StoreKey key,
        Plan plan,
        CancellationToken cancellationToken
    );

    /// <summary>Returns the change's window as it was before.</summary>
    public virtual ValueTask<byte[]> ChangeAsync(
        StoreKey key,
        Change change,
        CancellationToken cancellationToken
    ) => RunAsync(key, Plan.For(change), cancellationToken);

    /// <summary>
    /// Makes the change and keeps a receipt, unless the token has one already. Returns the receipt.
    /// </summary>
    public abstract ValueTask<byte[]> ChangeOnceAsync(
        StoreKey key,
        Change change,
        OnceToken token,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<byte[]?> ReadAsync(StoreKey key, CancellationToken cancellationToken);

    /// <summary>Pads with zeros to the range's length.</summary>
    public abstract ValueTask<byte[]> ReadRangeAsync(
        StoreKey key,
        ByteRange range,
        CancellationToken cancellationToken
    );

    /// <summary>Replaces a key of any type, and clears its expiry.</summary>
    public abstract ValueTask WriteAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    );

    /// <summary>Writes a missing key, and returns whether it was missing.</summary>
    public abstract ValueTask<bool> TryCreateAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// Replaces a key only if it still holds the expected bytes, and returns whether it did.
    /// </summary>
    public abstract ValueTask<bool> TryReplaceAsync(
        StoreKey key,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// The same for a range of a key with a full length, which keeps its other bytes and its
    /// expiry.
    /// </summary>
    public abstract ValueTask<bool> TryReplaceRangeAsync(
        StoreKey key,
        long start,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    );

    /// <summary>Keeps the other bytes and the expiry.</summary>
    public abstract ValueTask WriteRangeAsync(
        StoreKey key,
        long start,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<bool> DeleteAsync(StoreKey key, CancellationToken cancellationToken);

    /// <summary>Null removes the expiry. Returns whether the key exists.</summary>
    public abstract ValueTask<bool> ExpireAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    );

    public abstract ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    );

    /// <summary>Refuses a key of another type, which is someone else's data.</summary>
    public abstract ValueTask<bool> DeleteStringAsync(
        StoreKey key,
        CancellationToken cancellationToken
    );

    /// <inheritdoc cref="DeleteStringAsync"/>
    public abstract ValueTask<bool> ExpireStringAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    );
}
