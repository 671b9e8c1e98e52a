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
    Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle
)
{
    private const int EnoughChanges = 1000;

    // A look at many streams goes by the cursors that were last seen. A failover can put a posting
    // behind one, so each is forgotten once in this many looks.
    private const int LooksToForgetCursor = 60;

    private static readonly TimeSpan PauseForOneStream = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan PauseForManyStreams = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMilliseconds(500);

    private readonly StoreBackend _backend = store.Backend.Primary;
    private readonly TimeProvider _timers = store.Timers;
    private readonly FollowerLease _lease = new(store, name);
    private readonly PostingReader _reader = new();
    private StoreKey[] _streams = [];
    private PostingId[] _seenCursors = [];
    private long _looks;

    // The function's own failure ends the run, even if it is one that the follower would outlast.
    private Exception? _functionError;

    /// <summary>Ends only by throwing. It outlasts lost connections, restarts and failovers.</summary>
    public async Task RunAsync(CancellationToken cancellationToken)
    {
        try
        {
            while (true)
            {
                try
                {
                    await FindStreamsAsync(cancellationToken).ConfigureAwait(false);
                    await _lease.RunAsync(FollowAsync, cancellationToken).ConfigureAwait(false);
                }
                catch (Exception error) when (Backoff.IsTransient(error) && error != _functionError)
                {
                    await Task.Delay(PauseAfterFailure, _timers, cancellationToken).ConfigureAwait(false);
                }
            }
        }
        finally
        {
            if (_streams is not [])
            {
                await _lease.ReleaseAsync().ConfigureAwait(false);
            }
        }
    }

    private async Task FindStreamsAsync(CancellationToken cancellationToken)
    {
        if (_streams is [])
        {
            _streams = await _backend
                .SendQuietlyAsync(new ListStreams(new(store.Journal)), cancellationToken)
                .ConfigureAwait(false);
            _seenCursors = new PostingId[_streams.Length];
        }
    }

    /// <summary>A look at every stream is dear on a cluster, so busy ones are read again without it.</summary>
    private async Task FollowAsync(CancellationToken cancellationToken)
    {
        var pause = _streams.Length == 1 ? PauseForOneStream : PauseForManyStreams;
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
        var changes = new List<BitfieldChange>();
        var ends = new List<(int Stream, Posting Last)>();
        await foreach (var (stream, unhandled) in reads.ConfigureAwait(false))
        {
            if (unhandled.Postings is [.., var last])
            {
                unhandled.Postings.ForEach(posting => _reader.Read(_streams[stream], posting, changes));
                ends.Add((stream, last));
            }

            if (unhandled.MayHaveMore)
            {
                busy.Add(stream);
            }

            if (changes.Count >= EnoughChanges)
            {
                await DeliverAsync(changes, ends, cancellationToken).ConfigureAwait(false);
                changes = [];
                ends.Clear();
            }
        }

        await DeliverAsync(changes, ends, cancellationToken).ConfigureAwait(false);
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

    private async Task DeliverAsync(
        List<BitfieldChange> changes,
        List<(int Stream, Posting Last)> ends,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        try
        {
            if (changes.Count > 0)
            {
                await handle(changes, cancellationToken).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            _functionError = error;
            throw;
        }

        // What the function has finished is acknowledged even during a shutdown.
        await Pipeline
            .ForEachAsync(ends, Pipeline.SmallCommands, AcknowledgeAsync, CancellationToken.None)
            .ConfigureAwait(false);
    }

    private async ValueTask AcknowledgeAsync((int Stream, Posting Last) end)
    {
        var request = new Acknowledge(_streams[end.Stream], name, end.Last);
        var isKept = await _backend.SendQuietlyAsync(request, CancellationToken.None).ConfigureAwait(false);
        _seenCursors[end.Stream] = isKept ? end.Last.Id : default;
    }
}
