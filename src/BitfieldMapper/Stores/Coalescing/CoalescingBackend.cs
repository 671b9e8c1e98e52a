namespace BitfieldMapper;

/// <summary>Hands small calls to a coalescer, and lets the rest pass.</summary>
/// <param name="inner">
/// Flushes the coalescer before each command, so that none overtakes a waiting call.
/// </param>
/// <param name="coalescer">Gathers the calls.</param>
/// <param name="maxKeyBytes">
/// A read past this is sent alone, because the server may reject its whole command.
/// </param>
internal sealed class CoalescingBackend(StoreBackend inner, Coalescer coalescer, long maxKeyBytes)
    : StoreBackend
{
    // Past this, a plan is a good part of a command by itself.
    private const int MaxGatheredCost = Plan.MaxCommandCost / 8;

    public override IKeyCommands Keys => inner.Keys;

    public override IBitmapCommands Bitmaps => inner.Bitmaps;

    public override IHashCommands Hashes => inner.Hashes;

    internal int BusyKeys => coalescer.BusyKeys;

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) =>
        operation.EndByte <= maxKeyBytes
            ? coalescer.SubmitAsync(new OperationCall(key, operation, cancellationToken))
            : inner.ExecuteAsync(key, operation, cancellationToken);

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        operations.Length <= KeyCommand.MaxOperationsPerCall
        && operations.Max(operation => operation.EndByte) <= maxKeyBytes
            ? coalescer.SubmitAsync(new CommandCall(key, operations, cancellationToken))
            : inner.ExecuteAsync(key, operations, cancellationToken);

    public override ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        plan.Receipt is null && plan.Cost <= MaxGatheredCost
            ? coalescer.SubmitAsync(new PlanCall(plan, cancellationToken))
            : inner.RunAsync(plan, cancellationToken);

    public override ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    ) => inner.RunEachAsync(plans, cancellationToken);

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    ) =>
        key.IsSmall
        || (range is { Length: <= KeyCommand.MaxBytesPerCall } part && part.End <= maxKeyBytes)
            ? coalescer.SubmitAsync(new ReadCall(key, range, cancellationToken))
            : inner.ReadAsync(key, range, cancellationToken);

    public override ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    ) => inner.ReadManyAsync(keys, cancellationToken);
}
