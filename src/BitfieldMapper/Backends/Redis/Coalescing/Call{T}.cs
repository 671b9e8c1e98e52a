using System.Threading.Tasks.Sources;

namespace BitfieldMapper;

/// <summary>A call with its reply, as something that the caller can await.</summary>
internal abstract class Call<T>(StoreKey key, CancellationToken cancellationToken)
    : Call(key, cancellationToken),
        IValueTaskSource<T>
{
    private ManualResetValueTaskSourceCore<T> _source;
    private ValueTask<T> _sending;

    public ValueTask<T> Completion => new(this, 0);

    protected T? Reply { get; set; }

    /// <summary>The command that it would be without a coalescer.</summary>
    public abstract ValueTask<T> SendAsync(RedisSender redis, CancellationToken cancellationToken);

    public sealed override void Start(RedisSender redis)
    {
        try
        {
#pragma warning disable CA2012 // ReceiveAsync awaits it, once.
            _sending = SendAsync(redis, CancellationToken);
#pragma warning restore CA2012
        }
        catch (Exception error)
        {
            _sending = new(Task.FromException<T>(error));
        }
    }

    public sealed override async ValueTask ReceiveAsync()
    {
        try
        {
            Error = null;
            Reply = await _sending.ConfigureAwait(false);
        }
        catch (Exception error)
        {
            Error = error;
        }
    }

    protected sealed override void Complete()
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

    protected sealed override void Abandon(Exception error)
    {
        _source.RunContinuationsAsynchronously = true;
        _source.SetException(error);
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
