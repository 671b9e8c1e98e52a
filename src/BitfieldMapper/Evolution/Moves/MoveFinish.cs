namespace BitfieldMapper;

/// <summary>Moves the values that no write has moved, and then records the moves as done.</summary>
internal sealed class MoveFinish
{
    private const int ConflictsKept = 1000;

    private readonly BitfieldStore _store;
    private readonly RecordLayout _layout;
    private readonly FieldLayout[] _fields;
    private readonly IProgress<long>? _progress;
    private readonly CancellationToken _cancellationToken;

    private readonly Lock _counting = new();
    private readonly List<(RecordId, Exception)> _conflicts = [];
    private long _conflictCount;
    private long _reached;
    private long _moved;

    public MoveFinish(
        BitfieldStore store,
        RecordLayout layout,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        _store = store;
        _layout = layout;
        _progress = progress;
        _cancellationToken = cancellationToken;
        _fields = Array.FindAll(layout.MovingFields, field => field.Move!.HasStarted);
        if (_fields is [] && layout.MovingFields is [var announced, ..])
        {
            throw new InvalidOperationException(
                $"The move of {UserText.Escape($"{layout.Name}.{announced.Name}")} has not started. Deploy the build with MovedFrom first, and finish once no build with MovingTo is left."
            );
        }
    }

    /// <summary>Returns how many records it moved.</summary>
    public async Task<long> RunAsync()
    {
        if (_fields is [])
        {
            return 0;
        }

        var atStart = await LayoutRegistry.FindAsync(_store, _layout, _cancellationToken).ConfigureAwait(false);

        var swept = await WithoutMaxIdAsync().ConfigureAwait(false);

        // A restart or a failover can lose moves, so the finish then starts over.
        return await _store.RetryAsync(() => FinishAsync(swept, atStart), _cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Returns how many records have been moved, by earlier attempts too.</summary>
    private async ValueTask<long> FinishAsync(RecordLayout swept, RecordLayout? atStart)
    {
        var watch = await _store.Backend.WatchForFailoverAsync(_cancellationToken).ConfigureAwait(false);
        var consequence = $"while {_layout.Name} records were being moved. It is safe to run this again.";
        await SweepAllAsync(swept).ConfigureAwait(false);
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        if (_conflictCount > 0)
        {
            throw new BitfieldMigrationException(
                "have a value in both places, so the move is not finished",
                _conflictCount,
                _conflicts
            );
        }

        // A server that takes over may get a mark or the layout without having the moves.
        var marks = new FinishMarks(_store, _layout, _cancellationToken);
        var left = await marks.LeaveAsync(_fields).ConfigureAwait(false);
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        await marks.ConfirmAsync(left).ConfigureAwait(false);
        await LayoutRegistry
            .ChangeAsync(
                _store,
                _layout,
                recorded => RecordedMoves.Finish(_fields, atStart, recorded),
                _cancellationToken
            )
            .ConfigureAwait(false);
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        return _moved;
    }

    /// <summary>A change that applies only while the values are as they were found.</summary>
    private Change ChangeFor(List<MovingValue> values, ReadOnlySpan<byte> found)
    {
        var checks = new Check[2 * values.Count];
        var sets = new Operation[2 * values.Count];
        for (var i = 0; i < values.Count; i++)
        {
            var (field, index) = values[i];
            var bits = values[i].OldIn(found);
            checks[2 * i] = new(field.OldPlace.Type, field.OldPlace.OffsetOf(index), new(bits, bits));
            checks[(2 * i) + 1] = new(field.Type, field.OffsetOf(index), new(0, 0));
            sets[2 * i] = field.OldPlace.Set(index, 0);
            sets[(2 * i) + 1] = field.Set(index, bits);
        }

        return new()
        {
            Length = _layout.Size,
            Checks = checks,
            Operations = sets,
        };
    }

    // Records above a MaxId that was lowered come back when it is raised, so they must move too.
    private async Task<RecordLayout> WithoutMaxIdAsync()
    {
        var canFindThem =
            _layout.Rules.MaxId is not null
            && await _store
                .Backend.Primary.SendAsync(new TryScan(new(_store.KeyPrefix + "*")), _cancellationToken)
                .ConfigureAwait(false);
        return canFindThem
            ? _layout.With(_layout.Fields, _layout.Retired, _layout.Rules with { MaxId = null })
            : _layout;
    }

    // One layout covers every value of the parts, so one finish must too.
    private async Task<IReadOnlyList<IReadOnlyList<RecordId>>> PartsAsync(RecordLayout layout) =>
        layout.Pattern.Parts.Count > 0
            ? await _store.ListPartsAsync(layout, _cancellationToken).ConfigureAwait(false)
            : [Array.Empty<RecordId>()];

    private async Task SweepAllAsync(RecordLayout layout)
    {
        _conflicts.Clear();
        _conflictCount = 0;
        _reached = 0;
        foreach (var parts in await PartsAsync(layout).ConfigureAwait(false))
        {
            var table = new RecordTable(_store, layout, [.. parts]);
            var sweep = new TableSweep(table, progress: null, _cancellationToken);
            await sweep.WriteAsync(records => MoveGroupAsync(table, sweep, records)).ConfigureAwait(false);
        }
    }

    private async ValueTask<long> MoveGroupAsync(RecordTable table, TableSweep sweep, StoredRecord[] records)
    {
        var batch = new BatchQueue(table);
        var batched = new List<RecordId>();
        var oneByOne = new List<RecordId>();
        foreach (var (id, bytes, _) in records)
        {
            var behind = table.Mover.Behind(bytes.Span);
            if (behind.Count > MoveValues.MaxValues)
            {
                oneByOne.Add(id);
            }
            else if (behind.Count > 0)
            {
                batch.Add(id, ChangeFor(behind, bytes.Span));
                batched.Add(id);
            }
        }

        // A refusal means a value in both places, or that somebody has written since the scan.
        var refused = await sweep.ExecuteAsync(batch).ConfigureAwait(false);
        oneByOne.AddRange(refused.Select(position => batched[position]));
        var moved =
            batched.Count
            - refused.Count
            + await Pipeline
                .SumAsync(oneByOne, Pipeline.LargeCommands, id => MoveOneAsync(table, id), _cancellationToken)
                .ConfigureAwait(false);
        lock (_counting)
        {
            _moved += moved;
            _reached += records.Length;
            _progress?.Report(_reached);
        }

        return moved;
    }

    private async ValueTask<long> MoveOneAsync(RecordTable table, RecordId id)
    {
        var address = table.Locate(id);
        var moved = false;
        await StalePlans.RetryAsync(address.Key, TryFinishAsync).ConfigureAwait(false);
        return moved ? 1 : 0;

        async ValueTask<bool> TryFinishAsync()
        {
            // A record that has gone is not loaded again, because it has nothing to move.
            var range = new ByteRange(address.Start, table.Layout.Size);
            var found = (
                await table.Backend.Primary.ReadAsync(address.Key, range, _cancellationToken).ConfigureAwait(false)
            )!;
            var behind = table.Mover.Behind(found);
            if (MovingValue.FindConflict(behind, address, found) is { } conflict)
            {
                NoteConflict(id, conflict);
                return true;
            }

            moved |= await table.Mover.MoveAsync(address, behind, _cancellationToken).ConfigureAwait(false);
            return behind.Count == 0;
        }
    }

    private void NoteConflict(RecordId id, Exception conflict)
    {
        lock (_counting)
        {
            if (++_conflictCount <= ConflictsKept)
            {
                _conflicts.Add((id, conflict));
            }
        }
    }
}
