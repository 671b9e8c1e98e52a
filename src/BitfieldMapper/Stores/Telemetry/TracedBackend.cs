namespace BitfieldMapper;

/// <summary>
/// Traces every call of a store. It stands outside coalescing, so a span is a child of its own
/// caller's.
/// </summary>
/// <remarks>
/// The frequent calls ask first whether anyone listens, so that otherwise they allocate nothing.
/// </remarks>
internal sealed class TracedBackend : StoreBackend
{
    public TracedBackend(StoreBackend inner)
    {
        Inner = inner;
        Primary = inner.Primary == inner ? this : new TracedBackend(inner.Primary);
        var commands = new TracedCommands(inner);
        Keys = commands;
        Bitmaps = commands;
        Hashes = commands;
    }

    public StoreBackend Inner { get; }

    public override StoreBackend Primary { get; }

    public override IKeyCommands Keys { get; }

    public override IBitmapCommands Bitmaps { get; }

    public override IHashCommands Hashes { get; }

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) =>
        Tracing.IsOn
            ? TraceAsync(key, operation, cancellationToken)
            : Inner.ExecuteAsync(key, operation, cancellationToken);

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        Tracing.IsOn
            ? TraceAsync(key, operations, cancellationToken)
            : Inner.ExecuteAsync(key, operations, cancellationToken);

    public override ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        Tracing.IsOn
            ? TraceAsync(plan, cancellationToken)
            : Inner.RunAsync(plan, cancellationToken);

    // A span's outcome needs the whole plan's.
    public override ValueTask<long?> RunForReplyAsync(
        Target target,
        int operation,
        CancellationToken cancellationToken
    ) =>
        Tracing.IsOn
            ? base.RunForReplyAsync(target, operation, cancellationToken)
            : Inner.RunForReplyAsync(target, operation, cancellationToken);

    public override ValueTask<Outcome> OverwriteAsync(
        StoreKey key,
        int start,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        Tracing.IsOn
            ? base.OverwriteAsync(key, start, bytes, cancellationToken)
            : Inner.OverwriteAsync(key, start, bytes, cancellationToken);

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    ) =>
        Tracing.IsOn
            ? TraceAsync(key, range, cancellationToken)
            : Inner.ReadAsync(key, range, cancellationToken);

    public override ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    ) =>
        Tracing.TraceAsync(
            "write_many",
            plans is [] ? default : plans[0].Key,
            () => Inner.RunEachAsync(plans, cancellationToken),
            Verdict.OfEach
        );

    public override ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    ) =>
        Tracing.TraceAsync("read_many", keys.FirstOrDefault(), () =>
            Inner.ReadManyAsync(keys, cancellationToken)
        );

    private static string NameOf(Plan plan)
    {
        var name = plan.Targets.Length > 1 ? "transaction" : "write";
        return plan.Receipt is null ? name : $"{name}_once";
    }

    private ValueTask<long?> TraceAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    )
    {
        var name = operation.Kind switch
        {
            OperationKind.Get => "read",
            OperationKind.Set => "write",
            _ => "increment",
        };
        return Tracing.TraceAsync(
            name,
            key,
            () => Inner.ExecuteAsync(key, operation, cancellationToken),
            reply => reply is null ? Verdict.Refused : Verdict.Done
        );
    }

    private ValueTask<long?[]> TraceAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        Tracing.TraceAsync(
            Operation.WrittenLength(operations) > 0 ? "write" : "read",
            key,
            () => Inner.ExecuteAsync(key, operations, cancellationToken),
            replies => replies.Contains(null) ? Verdict.Refused : Verdict.Done
        );

    private ValueTask<Outcome> TraceAsync(Plan plan, CancellationToken cancellationToken) =>
        Tracing.TraceAsync(
            NameOf(plan),
            plan.Key,
            () => Inner.RunAsync(plan, cancellationToken),
            outcome => Verdict.Of(plan, outcome)
        );

    private ValueTask<byte[]?> TraceAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    ) => Tracing.TraceAsync("read", key, () => Inner.ReadAsync(key, range, cancellationToken));
}
