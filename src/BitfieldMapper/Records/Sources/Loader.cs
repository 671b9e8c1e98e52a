namespace BitfieldMapper;

/// <summary>Gathers a process's misses into few loads, and waits for records that another load is bringing.</summary>
/// <remarks>
/// A miss never joins a load that has started, which may have found no row just before the caller inserted it. It
/// waits for that load's lease, as a miss in another process does.
/// </remarks>
internal sealed class Loader(RecordTable table)
{
    private const int LoadsInFlight = 4;
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(1);

    // Misses gather while a load runs, but a load that hangs must not hold them up.
    private static readonly TimeSpan LongestGathering = TimeSpan.FromMilliseconds(25);

    private readonly Lock _lock = new();
    private readonly TimeProvider _timers = table.Store.Timers;
    private Dictionary<RecordId, Miss> _gathered = [];
    private bool _isRunning;

    /// <summary>Returns whether each id has a row. If so, its record was in the store a moment ago.</summary>
    public Task<bool[]> TryLoadAsync(RecordId[] ids, CancellationToken cancellationToken)
    {
        // Each is gathered before its first wait, so they all share a load.
        lock (_lock)
        {
            return Task.WhenAll(Array.ConvertAll(ids, id => TryLoadAsync(id, cancellationToken)));
        }
    }

    private async Task<bool> TryLoadAsync(RecordId id, CancellationToken cancellationToken)
    {
        var backoff = new Backoff(_timers, LoadLease.Life) { LongestPause = TimeSpan.FromMilliseconds(50) };
        byte[]? rival = null;
        long rivalSince = 0;
        while (backoff.HasTimeLeft)
        {
            var isOverdue = rival is not null && _timers.GetElapsedTime(rivalSince) >= LoadLease.PatienceWith(rival);
            var result = await Gather(id, isOverdue ? rival : null).WaitAsync(cancellationToken).ConfigureAwait(false);
            if (result.HasRow is { } hasRow)
            {
                return hasRow;
            }

            if (!rival.AsSpan().SequenceEqual(result.Rival))
            {
                (rival, rivalSince) = (result.Rival, _timers.GetTimestamp());
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }

        throw new BitfieldSourceException(
            $"No load of the {table.Locate(id).Key} kept its lease to the end within {LoadLease.Life}. "
                + "Its source is too slow, or Redis is so full that it evicts the leases."
        );
    }

    private Task<LoadResult> Gather(RecordId id, byte[]? overdue)
    {
        lock (_lock)
        {
            if (!_gathered.TryGetValue(id, out var miss))
            {
                _gathered[id] = miss = new(id);
            }

            miss.Overdue ??= overdue;
            if (!_isRunning)
            {
                // A load serves many callers, so it must not run in the first one's transaction or trace.
                _isRunning = true;
                ThreadPool.UnsafeQueueUserWorkItem(static loader => _ = loader.RunAsync(), this, preferLocal: false);
            }

            return miss.Task;
        }
    }

    private async Task RunAsync()
    {
        await Task.Delay(Gathering, _timers).ConfigureAwait(false);
        while (TakeGathered() is { Count: > 0 } misses)
        {
            await Pipeline
                .ForEachAsync(
                    misses.Values.Chunk(table.KeysPerRead),
                    LoadsInFlight,
                    group => new(Task.Run(() => new SharedLoad(table, group).RunAsync())),
                    CancellationToken.None
                )
                .WaitAsync(LongestGathering, _timers)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Dictionary<RecordId, Miss> TakeGathered()
    {
        lock (_lock)
        {
            (var misses, _gathered) = (_gathered, []);
            _isRunning = misses.Count > 0;
            return misses;
        }
    }
}
