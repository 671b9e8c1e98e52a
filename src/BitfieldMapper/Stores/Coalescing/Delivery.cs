namespace BitfieldMapper;

/// <summary>
/// Resumes the callers of one command. One thread takes them in turn, which is far cheaper than a
/// work item for each. A spare thread joins in when that one slows down, so a caller that blocks or
/// works for long holds up nobody else.
/// </summary>
/// <param name="calls">Calls whose replies are worked out.</param>
/// <param name="lastTaken">
/// Runs just before the last caller resumes. By then the others have had the chance to gather
/// again.
/// </param>
internal sealed class Delivery(List<GatheredCall> calls, Action lastTaken) : IThreadPoolWorkItem
{
    // A few microseconds, in which brisk callers resume several at a time. For those a second
    // thread only fights over the key's lock.
    private const int WatchSpins = 256;
    private const int BriskPace = 4;

    private int _taken;

    public void Run()
    {
        var spareQueued = false;
        while (Interlocked.Increment(ref _taken) is var taken && taken <= calls.Count)
        {
            if (taken == calls.Count)
            {
                lastTaken();
            }
            else if (!spareQueued)
            {
                spareQueued = ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            }

            calls[taken - 1].Resume();
        }
    }

    void IThreadPoolWorkItem.Execute()
    {
        for (
            var seen = -BriskPace;
            Volatile.Read(ref _taken) is var taken
                && taken < calls.Count
                && taken - seen >= BriskPace;
            seen = taken
        )
        {
            Thread.SpinWait(WatchSpins);
        }

        Run();
    }
}
