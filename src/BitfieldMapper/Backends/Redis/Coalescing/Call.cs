namespace BitfieldMapper;

/// <summary>The ways in which a call can go out with calls on other keys.</summary>
internal enum Sharing
{
    /// <summary>That of a gathering on one key.</summary>
    None,

    /// <summary>In an MGET.</summary>
    AsRead,

    /// <summary>As an ordinary command of its own, which goes to the socket together with the others.</summary>
    AsCommand,

    /// <summary>In a script.</summary>
    AsPlan,
}

/// <summary>A caller's request, from its arrival at the coalescer until the caller resumes.</summary>
internal abstract class Call(StoreKey key, CancellationToken cancellationToken)
{
    private CancellationTokenRegistration _cancellation;
    private Stage _stage;

    // The reply, the deadline and the token race to end a call. The stage that the winner finds
    // says whether the call can have been applied.
    private enum Stage
    {
        Waiting,
        Sent,

        /// <summary>Its command was refused, and it waits to be sent again by itself.</summary>
        Refused,
        Ended,
    }

    /// <summary>The first, where it has several.</summary>
    public StoreKey Key => key;

    /// <summary>The keys after the first.</summary>
    public virtual string[] OtherKeys => [];

    public CancellationToken CancellationToken => cancellationToken;

    public Exception? Error { get; set; }

    /// <summary>The timestamp at which it is overdue.</summary>
    public long DueAt { get; private set; }

    public abstract bool Writes { get; }

    /// <summary>Whether it stays a plan in a command on its key, where a single operation would fold.</summary>
    public virtual bool IsPlan => false;

    /// <summary>Whether it has a receipt.</summary>
    public virtual bool RunsOnce => false;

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

    /// <summary>Hands its own command to the client.</summary>
    public abstract void Start(RedisSender redis);

    /// <summary>Waits for that command, and keeps the reply or the error.</summary>
    public abstract ValueTask ReceiveAsync();

    public void StartWaiting(long dueAt)
    {
        DueAt = dueAt;
        _cancellation = cancellationToken.UnsafeRegister(static call => ((Call)call!).Cancel(), this);
    }

    /// <summary>False for a call that is cancelled or overdue, which must then not be sent.</summary>
    public bool TryMarkSent(long now)
    {
        // The token's other callbacks may be holding up ours.
        if (cancellationToken.IsCancellationRequested)
        {
            Cancel();
        }

        EndIfOverdue(now);
        var stage = _stage;
        return stage != Stage.Ended && Interlocked.CompareExchange(ref _stage, Stage.Sent, stage) == stage;
    }

    public void MarkRefused() => Interlocked.CompareExchange(ref _stage, Stage.Refused, Stage.Sent);

    /// <summary>Returns whether it is overdue.</summary>
    public bool EndIfOverdue(long now)
    {
        if (now < DueAt)
        {
            return false;
        }

        var stage = End();
        if (stage is Stage.Waiting or Stage.Refused)
        {
            Abandon(
                new BitfieldServerException(
                    $"A call for the {key} was not sent, and so not applied. It timed out while it waited for Redis to answer earlier calls.",
                    new TimeoutException(),
                    Refusal.NotSent
                )
            );
        }
        else if (stage == Stage.Sent)
        {
            var cause = new TimeoutException("It timed out, counting its wait for earlier calls.");
            Abandon(new BitfieldConnectionException(key, cause));
        }

        return true;
    }

    /// <summary>
    /// Runs the caller's continuation on this thread, with its reply or its error. A call that must
    /// wait goes on by itself instead, as it would without a coalescer.
    /// </summary>
    public void Resume(RedisSender patient)
    {
        if (Error is BitfieldServerException { WaitsForCluster: true } && _stage != Stage.Ended)
        {
            _ = WaitAloneAsync(patient);
        }
        else
        {
            Finish();
        }
    }

    /// <summary>Resumes the caller on this thread.</summary>
    protected abstract void Complete();

    /// <summary>Resumes the caller on another thread, because this one may hold a lock.</summary>
    protected abstract void Abandon(Exception error);

    private async Task WaitAloneAsync(RedisSender patient)
    {
        Start(patient);
        await ReceiveAsync().ConfigureAwait(false);
        Finish();
    }

    private void Finish()
    {
        if (End() != Stage.Ended)
        {
            Complete();
        }
    }

    private void Cancel()
    {
        var stage = End();
        if (stage != Stage.Ended)
        {
            // The client may have resent an exactly-once call, and only its last attempt be
            // refused.
            var fate =
                stage == Stage.Waiting || (stage == Stage.Refused && !RunsOnce)
                    ? "before it was sent, and so was not applied"
                    : "after it was sent. If it was a write, it may or may not have been applied";
            var message = $"A call for the {key} was cancelled {fate}.";
            Abandon(new TaskCanceledException(message, innerException: null, cancellationToken));
        }
    }

    /// <summary>Returns the stage that it had. Only the first to end a call may resume its caller.</summary>
    private Stage End()
    {
        _cancellation.Unregister();
        return Interlocked.Exchange(ref _stage, Stage.Ended);
    }
}
