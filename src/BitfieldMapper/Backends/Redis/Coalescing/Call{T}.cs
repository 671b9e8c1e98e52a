using System.Threading.Tasks.Sources;

namespace BitfieldMapper;

/// <summary>A call with its reply, as something that the caller can await.</summary>
internal abstract class Call<T>(StoreKey key, CancellationToken cancellationToken)
    : Call(key, cancellationToken),
        IValueTaskSource<T>
{
    private ManualResetValueTaskSourceCore<T> _source;

    public ValueTask<T> Completion => new(this, 0);

    protected T? Reply { get; set; }

    /// <summary>The command that it would be without a coalescer.</summary>
    public abstract ValueTask<T> SendAsync(RedisSender redis, CancellationToken cancellationToken);

    public sealed override async Task SendAloneAsync(RedisSender redis)
    {
        try
        {
            Error = null;
            Reply = await SendAsync(redis, CancellationToken).ConfigureAwait(false);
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
