namespace BitfieldMapper;

/// <summary>
/// Ends gathered calls that are overdue. The client's timeout starts only when it is handed a
/// command, so it knows nothing of the time that a call has waited here.
/// </summary>
/// <param name="timers">The clock.</param>
/// <param name="timeout">How long a call may take, from its arrival.</param>
/// <param name="clientRetries">
/// Whether the client resends reads and exactly-once calls, which may then take several timeouts.
/// </param>
internal sealed class Deadlines(TimeProvider timers, TimeSpan timeout, bool clientRetries)
{
    // In a stall, calls fall due all the time, and each look goes through them all.
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(25);

    private readonly long _timeoutTicks = (long)(timeout.TotalSeconds * timers.TimestampFrequency);
    private readonly HashSet<Gathering> _unanswered = [];
    private bool _isWatching;

    /// <summary>Hold it to call the other members, and to add to a watched gathering.</summary>
    public Lock Lock { get; } = new();

    /// <summary>The timestamp at which a call that arrives now is overdue.</summary>
    public long DueAtFor(Call call) =>
        clientRetries && (call.RunsOnce || !call.Writes) ? long.MaxValue : timers.GetTimestamp() + _timeoutTicks;

    public Gathering Watch(Gathering gathering)
    {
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

    // While the server answers, this wakes about once in each timeout.
    private async Task WatchAsync()
    {
        for (TimeSpan? next = timeout; next is { } pause; next = EndOverdueCalls())
        {
            await Task.Delay(pause, timers).ConfigureAwait(false);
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

            var now = timers.GetTimestamp();
            var nextDue = now + _timeoutTicks;
            foreach (var call in _unanswered.SelectMany(gathering => gathering.Calls))
            {
                if (!call.EndIfOverdue(now))
                {
                    nextDue = Math.Min(nextDue, call.DueAt);
                }
            }

            var pause = timers.GetElapsedTime(now, nextDue);
            return pause > ShortestPause ? pause : ShortestPause;
        }
    }
}
