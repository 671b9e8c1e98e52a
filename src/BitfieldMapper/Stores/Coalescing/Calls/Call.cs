using System.Threading.Tasks.Sources;

namespace BitfieldMapper;

/// <summary>The ways in which a call can share a command with calls on other keys.</summary>
internal enum Sharing
{
    None,

    /// <summary>In an MGET.</summary>
    AsRead,

    /// <summary>In a script.</summary>
    AsPlan,
}

/// <summary>
/// A caller's request, from its arrival at the coalescer until the caller resumes.
/// </summary>
internal abstract class Call(StoreKey key, CancellationToken cancellationToken)
{
    /// <summary>The first, where it has several.</summary>
    public StoreKey Key => key;

    /// <summary>The keys after the first.</summary>
    public virtual string[] OtherKeys => [];

    public bool IsCancelled => cancellationToken.IsCancellationRequested;

    public CancellationToken CancellationToken => cancellationToken;

    public Exception? Error { get; set; }

    public abstract Sharing Sharing { get; }

    /// <summary>Whether a <see cref="KeyCommand"/> takes it.</summary>
    public virtual bool CanJoinKey => true;

    public abstract void AddTo(KeyCommand command);

    public abstract void TakeReply(KeyCommand command);

    /// <summary>For <see cref="Sharing.AsPlan"/>.</summary>
    public virtual Plan ToPlan() => throw new NotSupportedException();

    /// <inheritdoc cref="ToPlan"/>
    public virtual void TakeReply(in Outcome outcome) => throw new NotSupportedException();

    /// <summary>For <see cref="Sharing.AsRead"/>: the key's whole value.</summary>
    public virtual void TakeReply(byte[]? value) => throw new NotSupportedException();

    /// <summary>
    /// Hands its own command to the backend before it returns, and keeps the reply or the error.
    /// </summary>
    public abstract Task SendAloneAsync(StoreBackend backend);

    /// <summary>
    /// Runs the caller's continuation on this thread, with its reply or its error.
    /// </summary>
    public abstract void Resume();
}

internal abstract class Call<T>(StoreKey key, CancellationToken cancellationToken)
    : Call(key, cancellationToken),
        IValueTaskSource<T>
{
    private ManualResetValueTaskSourceCore<T> _source;

    /// <summary>What the caller awaits. Cancelling ends this caller's wait alone.</summary>
    public ValueTask<T> Completion
    {
        get
        {
            var completion = new ValueTask<T>(this, 0);
            return CancellationToken.CanBeCanceled
                ? new(completion.AsTask().WaitAsync(CancellationToken))
                : completion;
        }
    }

    protected T? Reply { get; set; }

    /// <summary>The command that it would be without a coalescer.</summary>
    public abstract ValueTask<T> SendAsync(
        StoreBackend backend,
        CancellationToken cancellationToken
    );

    public sealed override async Task SendAloneAsync(StoreBackend backend)
    {
        try
        {
            Error = null;
            Reply = await SendAsync(backend, CancellationToken).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Error = error;
        }
    }

    public sealed override void Resume()
    {
        if (Error is null)
        {
            _source.SetResult(Reply!);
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
}
