namespace BitfieldMapper;

/// <summary>
/// The one way down: everything that is asked of a store passes through here as a request. Requests
/// that are sent without waiting reach a key in their order.
/// </summary>
internal abstract class StoreBackend
{
    public const int KeysPerScanStep = 1000;

    /// <summary>The same data with no stale reads, for a read that decides a write.</summary>
    public virtual StoreBackend Primary => this;

    public ValueTask<TReply> SendAsync<TReply>(IRequest<TReply> request, CancellationToken cancellationToken) =>
        SendAsync<IRequest<TReply>, TReply>(request, cancellationToken);

    /// <summary>
    /// For upkeep, such as a journal's. It has no span and is no operation, because its polling would
    /// drown out the game's own calls.
    /// </summary>
    public async ValueTask<TReply> SendQuietlyAsync<TReply>(
        IRequest<TReply> request,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        Tracing.SuppressUntilReturn();
        return await AnswerAsync<IRequest<TReply>, TReply>(request, cancellationToken).ConfigureAwait(false);
    }

    // A game makes these requests all the time. Naming their types keeps them off the heap.

    /// <inheritdoc cref="RunOperation"/>
    public ValueTask<long?> ExecuteAsync(StoreKey key, Operation operation, CancellationToken cancellationToken) =>
        SendAsync<RunOperation, long?>(new(key, operation), cancellationToken);

    /// <inheritdoc cref="RunOperations"/>
    public ValueTask<long?[]> ExecuteAsync(StoreKey key, Operation[] operations, CancellationToken cancellationToken) =>
        SendAsync<RunOperations, long?[]>(new(key, operations), cancellationToken);

    /// <summary>Runs a plan, and loads its keys if it needs that. A failure is thrown.</summary>
    public ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        plan.HasSource
            ? SourcedPlans.RunAsync(this, plan, cancellationToken)
            : RunWithoutLoadingAsync(plan, cancellationToken);

    /// <inheritdoc cref="RunPlan"/>
    public ValueTask<Outcome> RunWithoutLoadingAsync(Plan plan, CancellationToken cancellationToken) =>
        SendAsync<RunPlan, Outcome>(new(plan), cancellationToken);

    /// <inheritdoc cref="RunForReply"/>
    public ValueTask<OperationReply> RunForReplyAsync(Target target, int wanted, CancellationToken cancellationToken) =>
        SendAsync<RunForReply, OperationReply>(new(target, wanted), cancellationToken);

    /// <inheritdoc cref="ReadValue"/>
    public ValueTask<byte[]?> ReadAsync(StoreKey key, ByteRange? range, CancellationToken cancellationToken) =>
        SendAsync<ReadValue, byte[]?>(new(key, range), cancellationToken);

    /// <summary>
    /// At least the keys that are these texts with anything between them; the caller checks each.
    /// A key can come twice. One that exists throughout comes at least once, or the scan throws.
    /// </summary>
    /// <remarks>It goes at its consumer's pace, so it is no request and has no span.</remarks>
    public abstract IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        int keysPerStep,
        CancellationToken cancellationToken
    );

    public IAsyncEnumerable<string> ScanAsync(string[] texts, CancellationToken cancellationToken) =>
        ScanAsync(texts, KeysPerScanStep, cancellationToken);

    public abstract Task<FailoverWatch> WatchForFailoverAsync(CancellationToken cancellationToken);

    protected abstract ValueTask<TReply> AnswerAsync<TRequest, TReply>(
        TRequest request,
        CancellationToken cancellationToken
    )
        where TRequest : IRequest<TReply>;

    private ValueTask<TReply> SendAsync<TRequest, TReply>(TRequest request, CancellationToken cancellationToken)
        where TRequest : IRequest<TReply>
    {
        cancellationToken.ThrowIfCancellationRequested();
        StoreMetrics.CountOperations(request.Key.Owner);
        return Tracing.IsOn
            ? TraceAsync<TRequest, TReply>(request, cancellationToken)
            : AnswerAsync<TRequest, TReply>(request, cancellationToken);
    }

    // A method of its own, so that only a traced request pays for the closure.
    private ValueTask<TReply> TraceAsync<TRequest, TReply>(TRequest request, CancellationToken cancellationToken)
        where TRequest : IRequest<TReply> =>
        Tracing.TraceAsync(request, () => AnswerAsync<TRequest, TReply>(request, cancellationToken));
}
