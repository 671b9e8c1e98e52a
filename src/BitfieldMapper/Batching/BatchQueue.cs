using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>A batch without its types: sorts entries by key as they arrive, then runs them.</summary>
internal sealed class BatchQueue(RecordTable table)
{
    private const int RecentKeys = 64;
    private const int WritesInLargeCommand = 64;

    private readonly Placement _placement = table.Placement;
    private readonly int _recordsPerKey = table.Placement.RecordsPerKey;
    private readonly int _recordSize = table.Layout.Size;
    private readonly Dictionary<RecordId, KeyBatch> _keys = [];

    // Batches are built by the million, and most entries go to a page that was used a moment ago.
    private readonly KeyBatch?[] _recent = new KeyBatch?[RecentKeys];
    private readonly BlockList<BatchWrite> _writes = new();
    private readonly BlockList<int> _writeOfEntry = new();
    private readonly List<(int Write, RecordSteps Asked)> _timed = [];
    private BatchMoves? _moves;
    private bool _started;
    private int _commands;
    private Exception? _failure;

    public int Count => _writeOfEntry.Count;

    /// <summary>Adds one operation, whose offset counts from the record's start.</summary>
    public void Add(RecordId id, Operation operation)
    {
        if (operation.IsWrappingIncrement)
        {
            AddWrapping(id, operation.Type, operation.Offset, operation.Value);
            return;
        }

        var (key, record) = Find(id);
        operation = operation.MovedBy(record * _recordSize);
        if (CommonPlans.NeedsCheck(key.Key, operation))
        {
            var target = CommonPlans.Checked(key.Key, operation);
            Append(key, record, new() { Change = target.Change, Start = (int)target.Start });
            return;
        }

        Append(key, record, new() { Operation = operation });
    }

    /// <summary>
    /// Adds a wrapping increment, which joins the record's latest write if that is one of the same field.
    /// </summary>
    public void AddWrapping(RecordId id, BitfieldType type, long offsetInRecord, long by)
    {
        var (key, record) = Find(id);
        var offset = offsetInRecord + (record * _recordSize * 8L);
        var latest = key.LatestOf(record, _recordsPerKey);
        if (latest >= 0)
        {
            ref var earlier = ref _writes[latest].Operation;
            if (earlier.IsWrappingIncrement && earlier.Offset == offset)
            {
                earlier = earlier with { Value = unchecked(earlier.Value + by) };
                _writeOfEntry.Add(latest);
                return;
            }
        }

        Append(key, record, new() { Operation = Operation.Increment(type, offset, by, Overflow.Wrap) });
    }

    /// <summary>Adds a change whose range starts with the record. It gets no audit here.</summary>
    public void Add(RecordId id, Change change)
    {
        var (key, record) = Find(id);
        Append(key, record, new() { Change = change, Start = record * _recordSize });
    }

    /// <summary>
    /// Adds some steps with their change. That is null if they depend on the time, and is then made
    /// when the batch runs, as a revision is.
    /// </summary>
    public void Add(RecordId id, ReadOnlyMemory<Step> steps, Change? change, string? note = null)
    {
        var (key, record) = Find(id);
        var asked = new RecordSteps(table, new(key.Key, record * _recordSize), steps, note);
        if (change is null || table.Source is not null)
        {
            _timed.Add((_writes.Count, asked));
        }
        else
        {
            change = asked.TargetOf(change, now: 0).Change;
        }

        if (Steps.NameMovingField(steps.Span))
        {
            (_moves ??= new(table, _writes)).Remember(_writes.Count, asked);
        }

        Append(key, record, new() { Change = change, Start = record * _recordSize });
    }

    public async Task<BatchResult> ExecuteAsync(CancellationToken cancellationToken)
    {
        ThrowIfStarted();
        cancellationToken.ThrowIfCancellationRequested();
        _started = true;
        CompileTimed();

        var width = _keys.Values.Any(key => key.Count >= WritesInLargeCommand)
            ? Pipeline.LargeCommands
            : Pipeline.SmallCommands;
        await Pipeline
            .ForEachAsync(_keys.Values, width, key => RunAsync(key, cancellationToken), CancellationToken.None)
            .ConfigureAwait(false);

        // The store counts one operation for each command; these are the entries that shared one.
        var refused = EntriesWith(Fate.Refused);
        StoreMetrics.CountOperations(table.Layout.Name, Count - _commands);
        StoreMetrics.CountRefusals(table.Layout.Name, refused.Length);
        if (_failure is null)
        {
            return new(Count, refused);
        }

        throw new BitfieldBatchException(
            EntriesWith(Fate.Applied),
            refused,
            EntriesWith(Fate.NotSent),
            EntriesWith(Fate.Unknown),
            _failure
        );
    }

    private void CompileTimed()
    {
        var now = table.Store.Now;
        _moves?.Now = now;
        ReadOnlyMemory<Step> compiled = default;
        Change? change = null;
        foreach (var (write, asked) in _timed)
        {
            if (_writes[write].Change is { } untimed)
            {
                _writes[write].Change = asked.TargetOf(untimed, now).Change;
                continue;
            }

            // Most batches repeat one update.
            if (change is null || !asked.Steps.Equals(compiled))
            {
                change = StepCompiler.Compile(table.Layout, asked.Steps.Span, now);
                compiled = asked.Steps;
            }

            _writes[write].Change = asked.TargetOf(change, now).Change;
        }
    }

    private async ValueTask RunAsync(KeyBatch key, CancellationToken cancellationToken)
    {
        try
        {
            while (!key.IsDone && Volatile.Read(ref _failure) is null)
            {
                await StalePlans.RetryAsync(key.Key, TrySendNextAsync).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _failure, error, null);
        }

        ValueTask<bool> TrySendNextAsync()
        {
            cancellationToken.ThrowIfCancellationRequested();
            Interlocked.Increment(ref _commands);
            return key.TrySendNextAsync(table.Backend, _moves, cancellationToken);
        }
    }

    private int[] EntriesWith(Fate fate)
    {
        // There may be far fewer writes than entries.
        var write = 0;
        while (write < _writes.Count && _writes[write].Fate != fate)
        {
            write++;
        }

        return write == _writes.Count
            ? []
            : [.. Enumerable.Range(0, Count).Where(entry => _writes[_writeOfEntry[entry]].Fate == fate)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (KeyBatch Key, int Record) Find(RecordId id)
    {
        ThrowIfStarted();

        // Naming the sealed class lets the division be inlined.
        var (name, record) = _placement is PackedPlacement packed ? packed.Place(id) : _placement.Place(id);
        name.TryGetInt64(out var number);
        ref var recent = ref _recent[number & (RecentKeys - 1)];
        if (recent is null || !recent.Name.Equals(name))
        {
            recent = KeyNamed(name);
        }

        return (recent, record);
    }

    private KeyBatch KeyNamed(RecordId name)
    {
        if (!_keys.TryGetValue(name, out var key))
        {
            key = new(name, _placement.KeyOf(name), _writes);
            _keys.Add(name, key);
        }

        return key;
    }

    private void Append(KeyBatch key, int record, in BatchWrite write)
    {
        var number = _writes.Count;
        _writes.Add(write);
        _writeOfEntry.Add(number);
        key.Add(number, record, _recordsPerKey);
    }

    private void ThrowIfStarted()
    {
        if (_started)
        {
            throw new InvalidOperationException(
                "A batch runs once, so that no entry is applied twice. Create another."
            );
        }
    }
}
