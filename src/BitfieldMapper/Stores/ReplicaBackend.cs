namespace BitfieldMapper;

/// <summary>Sends plain reads to a replica, and everything else to the primary.</summary>
/// <param name="primary">Takes writes and plans.</param>
/// <param name="replica">
/// Reads from a replica where there is one. Its own writes still reach the primary.
/// </param>
internal sealed class ReplicaBackend(StoreBackend primary, StoreBackend replica) : StoreBackend
{
    public override StoreBackend Primary => primary;

    public override IKeyCommands Keys => replica.Keys;

    public override IBitmapCommands Bitmaps => replica.Bitmaps;

    public override IHashCommands Hashes => primary.Hashes;

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        For(writes: Operation.WrittenLength(operations) > 0)
            .ExecuteAsync(key, operations, cancellationToken);

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) => For(operation.Writes).ExecuteAsync(key, operation, cancellationToken);

    public override ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        primary.RunAsync(plan, cancellationToken);

    public override ValueTask<long?> RunForReplyAsync(
        Target target,
        int operation,
        CancellationToken cancellationToken
    ) => primary.RunForReplyAsync(target, operation, cancellationToken);

    public override ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    ) => primary.RunEachAsync(plans, cancellationToken);

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    ) => replica.ReadAsync(key, range, cancellationToken);

    public override ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    ) => replica.ReadManyAsync(keys, cancellationToken);

    private StoreBackend For(bool writes) => writes ? primary : replica;
}
