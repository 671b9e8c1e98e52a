using System.Threading.Tasks.Sources;

namespace BitfieldMapper;

/// <summary>
/// A call that waits to share a command, and then works out its own reply from the snapshot.
/// </summary>
internal abstract class GatheredCall(int cost, CancellationToken cancellationToken)
{
    public int Cost => cost;

    public CancellationToken CancellationToken => cancellationToken;

    public Exception? Error { get; set; }

    public abstract bool Writes { get; }

    public abstract void AddTo(PlanBuilder plan, List<ByteRange> needed);

    /// <summary>
    /// Works out the reply. Calls settle in order, because each changes the snapshot for the next.
    /// </summary>
    public abstract void Settle(Snapshot snapshot);

    /// <summary>
    /// Runs the caller's continuation on this thread, with its reply or its error.
    /// </summary>
    public abstract void Resume();

    // On a hot key most calls name the same field.
    protected static void Need(List<ByteRange> needed, ByteRange range)
    {
        if (needed.Count == 0 || needed[^1] != range)
        {
            needed.Add(range);
        }
    }
}

internal abstract class GatheredCall<T>(int cost, CancellationToken cancellationToken)
    : GatheredCall(cost, cancellationToken),
        IValueTaskSource<T>
{
    private ManualResetValueTaskSourceCore<T> _source;
    private T? _reply;

    /// <summary>Cancelling ends this caller's wait alone.</summary>
    public ValueTask<T> Reply =>
        CancellationToken.CanBeCanceled
            ? new(new ValueTask<T>(this, 0).AsTask().WaitAsync(CancellationToken))
            : new(this, 0);

    public sealed override void Settle(Snapshot snapshot)
    {
        _reply = Replay(snapshot);
        Error = null;
    }

    public sealed override void Resume()
    {
        if (Error is null)
        {
            _source.SetResult(_reply!);
        }
        else
        {
            _source.SetException(Error);
        }
    }

    T IValueTaskSource<T>.GetResult(short token) => _source.GetResult(token);

    ValueTaskSourceStatus IValueTaskSource<T>.GetStatus(short token) => _source.GetStatus(token);

    void IValueTaskSource<T>.OnCompleted(
        Action<object?> continuation,
        object? state,
        short token,
        ValueTaskSourceOnCompletedFlags flags
    ) => _source.OnCompleted(continuation, state, token, flags);

    protected abstract T Replay(Snapshot snapshot);
}

internal sealed class GatheredOperation(Operation operation, CancellationToken cancellationToken)
    : GatheredCall<long?>(1, cancellationToken)
{
    public override bool Writes => operation.Writes;

    public override void AddTo(PlanBuilder plan, List<ByteRange> needed)
    {
        plan.Add(operation);
        Need(needed, operation.Bytes);
    }

    protected override long? Replay(Snapshot snapshot) => snapshot.Execute(operation);
}

internal sealed class GatheredCommand(Operation[] operations, CancellationToken cancellationToken)
    : GatheredCall<long?[]>(operations.Length, cancellationToken)
{
    public override bool Writes => Operation.WrittenLength(operations) > 0;

    public override void AddTo(PlanBuilder plan, List<ByteRange> needed)
    {
        foreach (var operation in operations)
        {
            plan.Add(operation);
            Need(needed, operation.Bytes);
        }
    }

    protected override long?[] Replay(Snapshot snapshot) =>
        Array.ConvertAll(operations, operation => snapshot.Execute(operation));
}

internal sealed class GatheredChange(Change change, CancellationToken cancellationToken)
    : GatheredCall<byte[]>(PlanBuilder.CostOf(change) + 1, cancellationToken)
{
    public override bool Writes => change.Operations.Length > 0;

    public override void AddTo(PlanBuilder plan, List<ByteRange> needed)
    {
        plan.Add(change);
        Need(needed, change.Window);
    }

    protected override byte[] Replay(Snapshot snapshot)
    {
        var before = snapshot.Slice(change.Window).ToArray();
        snapshot.Apply(change);
        return before;
    }
}
