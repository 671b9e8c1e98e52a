namespace BitfieldMapper;

/// <summary>
/// Resumes the callers of one gathering. One thread takes them in turn, which is far cheaper than a
/// work item for each. A spare thread watches, and joins in if that one stalls, so a caller that
/// blocks or works for long holds up nobody else.
/// </summary>
/// <param name="calls">Calls that have their replies.</param>
/// <param name="patient">Takes those that must wait and be sent again.</param>
/// <param name="beforeLast">
/// Runs just before the last caller resumes. By then the others have had the chance to gather again.
/// </param>
internal sealed class Delivery(List<Call> calls, RedisSender patient, Action beforeLast) : IThreadPoolWorkItem
{
    // In a few microseconds, several brisk callers resume. For those a second thread would only
    // fight over the coalescer's lock.
    private const int SpinsPerLook = 256;
    private const int BriskCallersPerLook = 4;

    private int _taken;

    /// <summary>Resumes callers until none is left. Several threads may be in here at once.</summary>
    public void Run()
    {
        var isWatched = false;
        while (true)
        {
            var position = Interlocked.Increment(ref _taken) - 1;
            if (position >= calls.Count)
            {
                return;
            }

            if (position == calls.Count - 1)
            {
                beforeLast();
            }
            else if (!isWatched)
            {
                isWatched = ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            calls[position].Resume(patient);
        }
    }

    /// <summary>The spare thread.</summary>
    void IThreadPoolWorkItem.Execute()
    {
        var seen = Volatile.Read(ref _taken);
        while (seen < calls.Count)
        {
            Thread.SpinWait(SpinsPerLook);
            var taken = Volatile.Read(ref _taken);
            if (taken - seen < BriskCallersPerLook)
            {
                Run();
                return;
            }

            seen = taken;
        }
    }
}
