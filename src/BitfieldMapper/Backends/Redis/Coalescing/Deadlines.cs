namespace BitfieldMapper;

/// <summary>
/// Ends gathered calls that are overdue. The client's timeout starts only when it is handed a
/// command, so it knows nothing of the time that a call has waited here.
/// </summary>
internal sealed class Deadlines(Deployment deployment)
{
    // In a stall, calls fall due all the time, and each look goes through them all.
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(25);

    // The client's default.
    private static readonly TimeSpan UnknownTimeout = TimeSpan.FromSeconds(5);

    private readonly TimeProvider _timers = deployment.Timers;
    private readonly Maintenance _maintenance = Maintenance.Of(deployment.Redis);
    private readonly HashSet<Gathering> _unanswered = [];
    private TimeSpan? _timeout = ClientTimeouts.Usual(deployment.Redis);
    private bool _isWatching;

    /// <summary>Hold it to call the methods, and to add to a watched gathering.</summary>
    public Lock Lock { get; } = new();

    /// <summary>
    /// The timestamp to compare with a call's deadline. During maintenance it lags by the time that the client adds
    /// to its timeout, so that calls which are waiting already get that time too.
    /// </summary>
    public long Now
    {
        get
        {
            var added = _maintenance.RelaxedTimeout - Timeout;
            return _timers.GetTimestamp() - (added > TimeSpan.Zero ? InTimestampUnits(added) : 0);
        }
    }

    /// <summary>How long a call may take from its arrival.</summary>
    private TimeSpan Timeout => _timeout ?? UnknownTimeout;

    /// <summary>
    /// The timestamp at which a call that arrives now is overdue. A read or an exactly-once call that the client
    /// resends may take several timeouts.
    /// </summary>
    public long DueAtFor(Call call) =>
        deployment.Abilities.ClientRetries && (call.RunsOnce || !call.Writes)
            ? long.MaxValue
            : _timers.GetTimestamp() + InTimestampUnits(Timeout);

    public Gathering Watch(Gathering gathering)
    {
        _timeout ??= ClientTimeouts.Usual(deployment.Redis);
        _unanswered.Add(gathering);
        if (!_isWatching)
        {
            // Unsafe, so that the watch does not keep this caller's execution context alive.
            _isWatching = true;
            ThreadPool.UnsafeQueueUserWorkItem(static self => _ = self.WatchAsync(), this, preferLocal: false);
        }

        return gathering;
    }

    public void Release(Gathering gathering) => _unanswered.Remove(gathering);

    private long InTimestampUnits(TimeSpan time) => (long)(time.TotalSeconds * _timers.TimestampFrequency);

    // While the server answers, this wakes about once in each timeout.
    private async Task WatchAsync()
    {
        for (TimeSpan? next = Timeout; next is { } pause; next = EndOverdueCalls())
        {
            await Task.Delay(pause, _timers).ConfigureAwait(false);
        }
    }

    /// <summary>Returns the time until the next look, or null when the watch has ended.</summary>
    private TimeSpan? EndOverdueCalls()
    {
        lock (Lock)
        {
            _isWatching = _unanswered.Count > 0;
            if (!_isWatching)
            {
                return null;
            }

            var now = Now;
            var nextDue = now + InTimestampUnits(Timeout);
            foreach (var call in _unanswered.SelectMany(gathering => gathering.Calls))
            {
                if (!call.EndIfOverdue(now))
                {
                    nextDue = Math.Min(nextDue, call.DueAt);
                }
            }

            var pause = _timers.GetElapsedTime(now, nextDue);
            return pause > ShortestPause ? pause : ShortestPause;
        }
    }
}
