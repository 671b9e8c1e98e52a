namespace BitfieldMapper;

/// <summary>Hands a journal's changes to a function, and acknowledges them once it has returned.</summary>
/// <remarks>
/// It polls, because a blocking read would hold up the connection that the game shares, and could
/// wait on only one slot. Each read starts at the server's cursor, never at one that is kept here,
/// so whatever a failover does to the stream is followed too.
/// </remarks>
internal sealed class Follower(
    BitfieldStore store,
    string name,
    Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
    JournalFollowerOptions options,
    RecoverAsync? recover
)
{
    // A look at many streams goes by the cursors that were last seen. A failover can put a posting
    // behind one, so each is forgotten once in this many looks.
    private const int LooksToForgetCursor = 60;

    private static readonly TimeSpan PauseForOneStream = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan PauseForManyStreams = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan PauseInOutage = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan PauseBetweenReports = TimeSpan.FromMinutes(1);

    private readonly StoreBackend _backend = store.Backend.Primary;
    private readonly TimeProvider _timers = store.Timers;
    private readonly FollowerLease _lease = new(store, name);
    private readonly Dispatcher _dispatcher = new(handle, options, recover);
    private StoreKey[] _streams = [];
    private PostingId[] _seenCursors = [];
    private long _looks;
    private long? _outageReportedAt;

    /// <summary>Ends only by throwing. It outlasts lost connections, restarts and failovers.</summary>
    public async Task RunAsync(CancellationToken cancellationToken)
    {
        try
        {
            await RepeatAsync(HoldAndFollowAsync, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            if (_streams is not [])
            {
                await _lease.ReleaseAsync().ConfigureAwait(false);
            }
        }
    }

    private async Task RepeatAsync(Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        while (true)
        {
            try
            {
                await RunUntilOutageAsync(work, cancellationToken).ConfigureAwait(false);
                await Task.Delay(PauseInOutage, _timers, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (recover is not null && !cancellationToken.IsCancellationRequested)
            {
                await recover(error, changes: [], cancellationToken).ConfigureAwait(false);
            }
        }
    }

    private async Task RunUntilOutageAsync(Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        try
        {
            await work(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (Backoff.IsTransient(error) && error != _dispatcher.UsersError)
        {
            ReportOutage(error);
        }
    }

    private void ReportOutage(Exception error)
    {
        if (_outageReportedAt is not { } last || _timers.GetElapsedTime(last) >= PauseBetweenReports)
        {
            _outageReportedAt = _timers.GetTimestamp();
            options.OnOutage?.Invoke(error);
        }
    }

    private async Task HoldAndFollowAsync(CancellationToken cancellationToken)
    {
        if (_streams is [])
        {
            _streams = await OpenStreamsAsync(cancellationToken).ConfigureAwait(false);
            _seenCursors = new PostingId[_streams.Length];
        }

        // The lease is kept through each pause. Without it, the follower would pass for one that has stopped.
        await _lease.RunAsync(held => RepeatAsync(FollowAsync, held), cancellationToken).ConfigureAwait(false);
    }

    private async Task<StoreKey[]> OpenStreamsAsync(CancellationToken cancellationToken)
    {
        var upkeep = new JournalUpkeep(store, cancellationToken);
        var streams = await upkeep.ListStreamsAsync().ConfigureAwait(false);
        if (options.StartAtNewest)
        {
            await upkeep.StartAtNewestAsync(streams, name).ConfigureAwait(false);
        }

        return streams;
    }

    /// <summary>A look at every stream is dear on a cluster, so busy ones are read again without it.</summary>
    private async Task FollowAsync(CancellationToken cancellationToken)
    {
        // It starts again after an outage, which may have been a failover.
        Array.Clear(_seenCursors);
        var pause = options.PollEvery ?? (_streams.Length == 1 ? PauseForOneStream : PauseForManyStreams);
        while (true)
        {
            var active = await FindActiveStreamsAsync(cancellationToken).ConfigureAwait(false);
            var lookedAt = _timers.GetTimestamp();
            do
            {
                active = await ReadEachAsync(active, cancellationToken).ConfigureAwait(false);
            } while (active.Count > 0 && _timers.GetElapsedTime(lookedAt) < pause);

            var left = pause - _timers.GetElapsedTime(lookedAt);
            if (left > TimeSpan.Zero)
            {
                await Task.Delay(left, _timers, cancellationToken).ConfigureAwait(false);
            }
        }
    }

    /// <summary>Delivers one read of each stream, and returns those that may have more.</summary>
    private async Task<List<int>> ReadEachAsync(List<int> streams, CancellationToken cancellationToken)
    {
        var reads = Pipeline.SelectAsync(
            streams,
            Pipeline.LargeCommands,
            stream => ReadAsync(stream, cancellationToken),
            cancellationToken
        );
        var busy = new List<int>();
        var backlog = new Backlog(_streams);
        await foreach (var (stream, unhandled) in reads.ConfigureAwait(false))
        {
            unhandled.Postings.ForEach(posting => backlog.Add(new(stream, posting)));
            if (unhandled.MayHaveMore)
            {
                busy.Add(stream);
            }

            if (backlog.Count >= options.MaxChanges)
            {
                await DeliverAsync(backlog, cancellationToken).ConfigureAwait(false);
            }
        }

        await DeliverAsync(backlog, cancellationToken).ConfigureAwait(false);
        return busy;
    }

    /// <summary>The numbers of the streams that are worth a script.</summary>
    private async Task<List<int>> FindActiveStreamsAsync(CancellationToken cancellationToken)
    {
        if (_streams.Length == 1)
        {
            return [0];
        }

        for (var i = _looks++ % LooksToForgetCursor; i < _streams.Length; i += LooksToForgetCursor)
        {
            _seenCursors[i] = default;
        }

        var looks = Pipeline.SelectAsync(
            Enumerable.Range(0, _streams.Length),
            Pipeline.SmallCommands,
            stream =>
                _backend.SendQuietlyAsync(new FindPosting(_streams[stream], _seenCursors[stream]), cancellationToken),
            cancellationToken
        );
        return await looks
            .Index()
            .Where(look => look.Item)
            .Select(look => look.Index)
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);
    }

    private async ValueTask<(int Stream, Unhandled Unhandled)> ReadAsync(
        int stream,
        CancellationToken cancellationToken
    )
    {
        var unhandled = await _backend
            .SendQuietlyAsync(new ReadUnhandled(_streams[stream], name), cancellationToken)
            .ConfigureAwait(false);
        _seenCursors[stream] = unhandled.Cursor;
        return (stream, unhandled);
    }

    private async Task DeliverAsync(Backlog backlog, CancellationToken cancellationToken)
    {
        while (!backlog.IsEmpty)
        {
            var done = await _dispatcher.DeliverAsync(backlog, cancellationToken).ConfigureAwait(false);

            // What the function has finished is acknowledged even during a shutdown.
            await Pipeline
                .ForEachAsync(backlog.Remove(done), Pipeline.SmallCommands, AcknowledgeAsync, CancellationToken.None)
                .ConfigureAwait(false);
        }
    }

    private async ValueTask AcknowledgeAsync(StreamPosting last)
    {
        var request = new Acknowledge(_streams[last.Stream], name, last.Posting);
        var isKept = await _backend.SendQuietlyAsync(request, CancellationToken.None).ConfigureAwait(false);
        _seenCursors[last.Stream] = isKept ? last.Posting.Id : default;
    }
}
