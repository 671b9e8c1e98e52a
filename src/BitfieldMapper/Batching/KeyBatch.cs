using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>A batch's writes to one key, in order.</summary>
/// <remarks>
/// Its commands wait for each other, so neither a redirect nor a failure can reorder them. Once
/// sent, a command is waited for: giving up would only turn a known outcome into an unknown one.
/// </remarks>
/// <param name="name">What stands in the key's template.</param>
/// <param name="key">The key.</param>
/// <param name="all">Every write of the batch. This key has their numbers.</param>
internal sealed class KeyBatch(RecordId name, StoreKey key, BlockList<BatchWrite> all)
{
    // From this many writes, this close together, moving their bytes there and back costs less than
    // parsing a subcommand for each. The longest range keeps the swap short on the server.
    private const int MinWritesToSwap = 128;
    private const int MaxSwappedBytesPerWrite = 64;
    private const int MaxSwappedBytes = 64 * 1024;

    private readonly List<int> _writes = [];

    // For each record of a page, one more than the number of its latest write.
    private int[]? _latestOfRecord;
    private bool _needsReplies;
    private int _next;
    private int _swapFailedUntil;

    public RecordId Name => name;

    public StoreKey Key => key;

    public int Count => _writes.Count;

    public bool IsDone => _next == _writes.Count;

    /// <summary>The number of a record's latest write, or -1 where that is not known.</summary>
    public int LatestOf(int record, int recordsPerKey)
    {
        if (recordsPerKey == 1)
        {
            return _writes.Count > 0 ? _writes[^1] : -1;
        }

        return _latestOfRecord is null ? -1 : _latestOfRecord[record] - 1;
    }

    public void Add(int write, int record, int recordsPerKey)
    {
        _writes.Add(write);
        _needsReplies |= all[write] is { Change: null, Operation.CanFail: true };

        // The index waits until the page has enough writes to pay for it.
        if (recordsPerKey > 1 && _writes.Count > recordsPerKey / 16)
        {
            (_latestOfRecord ??= new int[recordsPerKey])[record] = write + 1;
        }
    }

    /// <summary>Sends the next command, and notes the fate of each write in it. False if they were all stale.</summary>
    /// <param name="backend">The store.</param>
    /// <param name="moves">Null unless the batch writes to a moving field.</param>
    /// <param name="cancellationToken">Ends the wait for a load.</param>
    public async ValueTask<bool> TrySendNextAsync(
        StoreBackend backend,
        BatchMoves? moves,
        CancellationToken cancellationToken
    )
    {
        if (_next >= _swapFailedUntil && FindDenseRun() is var (end, range))
        {
            if (await TrySwapAsync(backend.Primary, end, range, moves).ConfigureAwait(false))
            {
                _next = end;
                return true;
            }

            _swapFailedUntil = end;
        }

        var start = _next;
        var command = NextCommand(moves);
        command.Receive(
            await backend.SendAsync(new RunPlans(command.ToPlans()), CancellationToken.None).ConfigureAwait(false)
        );
        var source = WriteAt(start).Change?.Source;
        source?.NoteWritten(key);
        if (NoteFates(start, command, out var hasMissed) is { } stale)
        {
            // They go ahead of the writes that are still to be sent.
            _next -= stale.Count;
            stale.ConvertAll(item => item.Write).CopyTo(CollectionsMarshal.AsSpan(_writes)[_next..]);
            var makingWay = hasMissed ? source!.LoadAsync(key, cancellationToken) : moves!.MakeWayAsync(key, stale);
            await makingWay.ConfigureAwait(false);
        }

        return _next > start;
    }

    private static Fate FateOf(in Outcome outcome) =>
        outcome switch
        {
            { Error: BitfieldServerException or BitfieldKeyTypeException } => Fate.NotSent,
            { Error: not null } => Fate.Unknown,
            { Applied: true } => Fate.Applied,
            _ => Fate.Refused,
        };

    private ref BatchWrite WriteAt(int position) => ref all[_writes[position]];

    private KeyCommand NextCommand(BatchMoves? moves)
    {
        var command = new KeyCommand(key, _needsReplies);
        if (WriteAt(_next).Change is { } large && !KeyCommand.Takes(large))
        {
            command.AddOwn(new(key, WriteAt(_next++).Start, large));
            return command;
        }

        var premised = moves is null ? null : new Dictionary<long, Change>();
        for (; !IsDone && command.HasRoom; _next++)
        {
            var write = WriteAt(_next);
            var isLarge = write.Change is not null && !KeyCommand.Takes(write.Change);
            if (isLarge || moves?.MayJoin(write, premised!) == false)
            {
                break;
            }

            if (write.Change is null)
            {
                command.Add(write.Operation);
            }
            else
            {
                command.Add(new Target(key, write.Start, write.Change));
            }
        }

        return command;
    }

    /// <summary>Throws the first failure, or returns the writes that were stale, if any.</summary>
    private List<(int Write, Memory<byte> Found)>? NoteFates(int start, KeyCommand command, out bool hasMissed)
    {
        hasMissed = false;
        List<(int, Memory<byte>)>? stale = null;
        Outcome firstFailure = default;
        for (var position = start; position < _next; position++)
        {
            ref var write = ref WriteAt(position);
            var outcome = ReplyTo(write, command);
            write.Fate = FateOf(outcome);
            firstFailure = firstFailure.Error is null ? outcome : firstFailure;
            if (write is not { Fate: Fate.Refused, Change: { } change })
            {
                continue;
            }

            var isMiss = change.Requires == Presence.Loaded && !outcome.Existed(0);
            hasMissed |= isMiss;
            if (isMiss || change.IsStale(outcome.Found.Span))
            {
                write.Fate = Fate.NotSent;
                (stale ??= []).Add((_writes[position], outcome.Found));
            }
        }

        firstFailure.OrThrow();
        return stale;
    }

    private Outcome ReplyTo(in BatchWrite write, KeyCommand command)
    {
        if (command.NextError is { } error)
        {
            command.SkipReply();
            return Outcome.Failed(error);
        }

        if (write.Change is not null)
        {
            return command.ReplyTo(new Target(key, write.Start, write.Change));
        }

        if (_needsReplies)
        {
            return new(applied: command.ReplyTo(write.Operation) is not null);
        }

        command.SkipReply();
        return new(applied: true);
    }

    /// <summary>
    /// The next writes, if many of them fall close together in a page. A swap would leave no entry
    /// in the journal, so an audit ends the run.
    /// </summary>
    private (int End, ByteRange Range)? FindDenseRun()
    {
        if (key.FullLength == 0 || _writes.Count - _next < MinWritesToSwap)
        {
            return null;
        }

        var range = WriteAt(_next).Bytes;
        var end = _next;
        while (
            end < _writes.Count
            && WriteAt(end).Change?.Audit is null
            && range.Including(WriteAt(end).Bytes) is { Length: <= MaxSwappedBytes } wider
        )
        {
            range = wider;
            end++;
        }

        var count = end - _next;
        return count >= MinWritesToSwap && range.Length <= (long)count * MaxSwappedBytesPerWrite ? (end, range) : null;
    }

    /// <summary>
    /// Reads the bytes, changes them here, and writes them back if nobody else has changed them.
    /// Returns false, with nothing written, where somebody has or the server refuses.
    /// </summary>
    private async ValueTask<bool> TrySwapAsync(StoreBackend primary, int end, ByteRange range, BatchMoves? moves)
    {
        var before = (await primary.ReadAsync(key, range, CancellationToken.None).ConfigureAwait(false))!;
        var after = before.ToArray();
        for (var position = _next; position < end; position++)
        {
            ref var write = ref WriteAt(position);
            if (
                write.Change is { PremiseCount: > 0 } change
                && !moves!.TryMakeWayIn(
                    after.AsSpan((int)(write.Start - range.Start), change.Length),
                    _writes[position]
                )
            )
            {
                SetFates(end, Fate.NotSent);
                return false;
            }

            write.Fate = write.ApplyTo(after, range.Start) ? Fate.Applied : Fate.Refused;
        }

        var swap = new Change
        {
            Length = range.Length,
            Expected = before,
            Bytes = after,
        };
        var outcome = (
            await primary
                .SendAsync(new RunPlans(new Plan(key, range.Start, swap)), CancellationToken.None)
                .ConfigureAwait(false)
        )[0];
        var fate = FateOf(outcome);
        if (fate == Fate.Applied)
        {
            return true;
        }

        SetFates(end, fate == Fate.Unknown ? Fate.Unknown : Fate.NotSent);
        if (fate == Fate.Unknown)
        {
            outcome.OrThrow();
        }

        // Scripts may be forbidden, and the subcommands need none.
        return false;
    }

    private void SetFates(int end, Fate fate)
    {
        for (var position = _next; position < end; position++)
        {
            WriteAt(position).Fate = fate;
        }
    }
}
