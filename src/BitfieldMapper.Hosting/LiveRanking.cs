namespace BitfieldMapper;

/// <summary>
/// The latest of a ranking that the host refreshes. A refresh that fails leaves the last one in
/// place, unless that is of another repository, such as last season's. Thread-safe.
/// </summary>
/// <typeparam name="TValue">What it ranks by.</typeparam>
public sealed class LiveRanking<TValue>
{
    private readonly TaskCompletionSource _firstAttempt = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile FieldRanking<TValue>? _current;
    private volatile Exception? _lastError;

    internal LiveRanking(TimeProvider clock) => Clock = clock;

    /// <summary>How long ago the reading of the latest ranking began; null until there is one.</summary>
    public TimeSpan? Age => Clock.GetUtcNow() - _current?.TakenAt;

    /// <summary>Why the latest refresh failed; null if it did not.</summary>
    public Exception? LastError => _lastError;

    internal TimeProvider Clock { get; }

    /// <summary>The latest ranking. It waits only for the first refresh.</summary>
    /// <exception cref="InvalidOperationException">
    /// No refresh of the current repository has succeeded yet. The inner exception says why.
    /// </exception>
    public async ValueTask<FieldRanking<TValue>> GetAsync(CancellationToken cancellationToken = default)
    {
        await _firstAttempt.Task.WaitAsync(cancellationToken).ConfigureAwait(false);

        // The error is read first, because a refresh clears it after it has set the ranking.
        // It is read again below, because a discard sets it before it clears the ranking.
        var error = _lastError;
        return _current
            ?? throw new InvalidOperationException(
                "There is no ranking yet of the current records, such as a new season's, because every refresh of them has failed.",
                _lastError ?? error
            );
    }

    internal void Succeed(FieldRanking<TValue> ranking)
    {
        _current = ranking;
        _lastError = null;
        _firstAttempt.TrySetResult();
    }

    internal void Discard(Exception error)
    {
        _lastError = error;
        _current = null;
    }

    internal void Fail(Exception error)
    {
        _lastError = error;
        _firstAttempt.TrySetResult();
    }
}
