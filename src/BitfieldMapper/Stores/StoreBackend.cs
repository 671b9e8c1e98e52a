namespace BitfieldMapper;

/// <summary>
/// What a kind of store must provide. Arguments arrive checked and prefixed, and failures are
/// <see cref="BitfieldException"/>s. Calls that are made without waiting reach a key in their
/// order.
/// </summary>
internal abstract class StoreBackend
{
    /// <summary>The same data with no stale reads, for a read that decides a write.</summary>
    public virtual StoreBackend Primary => this;

    public abstract IKeyCommands Keys { get; }

    public abstract IBitmapCommands Bitmaps { get; }

    public abstract IHashCommands Hashes { get; }

    /// <summary>One BITFIELD.</summary>
    public abstract ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    );

    /// <summary>The same for the usual single subcommand, without the arrays.</summary>
    public abstract ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    );

    /// <summary>For a plan with a receipt, the outcome's bytes are the stored receipt.</summary>
    public abstract ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken);

    /// <summary>
    /// Runs a plain change that has only operations, and gives the reply of one of them. A backend
    /// that can get it from BITFIELD itself need not read the range.
    /// </summary>
    public virtual ValueTask<long?> RunForReplyAsync(
        Target target,
        int operation,
        CancellationToken cancellationToken
    ) => this.ReplayAsync(target, operation, cancellationToken);

    /// <summary>
    /// The plan that only writes bytes over a range. It is so frequent that a backend may skip
    /// building it.
    /// </summary>
    public virtual ValueTask<Outcome> OverwriteAsync(
        StoreKey key,
        int start,
        byte[] bytes,
        CancellationToken cancellationToken
    ) => RunAsync(new(key, start, new() { Bytes = bytes }), cancellationToken);

    /// <summary>
    /// Runs plans without receipts, each by itself, in as few commands as it can. A failure is in
    /// the outcome of each plan that it touched.
    /// </summary>
    public abstract ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// A range, padded with zeros. Without one, the whole value, or null for a missing key.
    /// </summary>
    public abstract ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    );

    /// <summary>
    /// Whole values in the order of the keys, and not at one instant; null for a missing one.
    /// </summary>
    public abstract ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    );
}
