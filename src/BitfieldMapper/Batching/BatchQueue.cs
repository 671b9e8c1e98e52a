namespace BitfieldMapper;

/// <summary>
/// A batch without its types: sorts entries into commands as they arrive, then runs them.
/// </summary>
internal sealed class BatchQueue(RecordTable table)
{
    private readonly Dictionary<RecordId, BatchCommand> _lastOfKey = [];
    private readonly List<BatchCommand> _firstOfKey = [];
    private readonly List<BatchCommand> _commands = [];
    private readonly EntryLog _commandOfEntry = new();
    private bool _started;
    private Exception? _failure;

    public int Count => _commandOfEntry.Count;

    /// <summary>Adds one write, whose offset counts from the record's start.</summary>
    public void Add(RecordId id, Operation write)
    {
        var command = Enter(id, cost: 1, out var start);
        if (write.CanFail)
        {
            command.MayRefuse(Count - 1);
            if (SafeIncrement.NeedsGuard(command.Key, write))
            {
                command.Plan.Add(SafeIncrement.Guarded(write));
                return;
            }
        }

        command.Plan.Add(write.MovedBy(start));
    }

    /// <summary>Adds writes to one record that stay together.</summary>
    public void Add(RecordId id, Operation[] writes, Guard? guard)
    {
        var change = new Change(new(0, table.Layout.Size), writes, guard);
        var command = Enter(id, PlanBuilder.CostOf(change), out var start);
        if (guard is not null)
        {
            command.MayRefuse(Count - 1);
        }

        command.Plan.Add(change with { Window = change.Window with { Start = start } });
    }

    public async Task<BatchResult> ExecuteAsync(CancellationToken cancellationToken)
    {
        ThrowIfStarted();
        cancellationToken.ThrowIfCancellationRequested();
        _started = true;

        var width = _commands.Exists(command => command.Plan.Cost > 64)
            ? Pipeline.LargeCommands
            : Pipeline.SmallCommands;
        await Pipeline
            .ForEachAsync(
                _firstOfKey,
                width,
                first => RunKeyAsync(first, cancellationToken),
                CancellationToken.None
            )
            .ConfigureAwait(false);

        int[] refused = [.. _commands.SelectMany(command => command.Refused).Order()];

        // The store counts one operation for each command; these are the entries that shared one.
        StoreMetrics.Operations.Add(Count - _commands.Count);
        StoreMetrics.Refusals.Add(refused.Length);
        if (_failure is null)
        {
            return new(Count, refused);
        }

        var outcomes = Enumerable
            .Range(0, Count)
            .ToLookup(entry =>
                Array.BinarySearch(refused, entry) >= 0
                    ? Outcome.Refused
                    : _commands[_commandOfEntry[entry]].Outcome
            );
        throw new BitfieldBatchException(
            [.. outcomes[Outcome.Applied]],
            refused,
            [.. outcomes[Outcome.NotSent]],
            [.. outcomes[Outcome.Unknown]],
            _failure
        );
    }

    // A key's commands wait for each other, so neither a redirect nor a failure can reorder them.
    private async ValueTask RunKeyAsync(BatchCommand first, CancellationToken cancellationToken)
    {
        try
        {
            for (
                var command = first;
                command is not null && Volatile.Read(ref _failure) is null;
                command = command.Next
            )
            {
                cancellationToken.ThrowIfCancellationRequested();
                await command.RunAsync(table.Backend).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _failure, error, null);
        }
    }

    private BatchCommand Enter(RecordId id, int cost, out int start)
    {
        ThrowIfStarted();
        (var name, start) = table.Place(id);
        if (!_lastOfKey.TryGetValue(name, out var command))
        {
            _firstOfKey.Add(command = Begin(name, table.KeyOf(name)));
        }
        else if (command.Plan.Cost + cost > PlanBuilder.MaxCost)
        {
            command = command.Next = Begin(name, command.Key);
        }

        _commandOfEntry.Add(command.Number);
        return command;
    }

    private BatchCommand Begin(RecordId name, StoreKey key)
    {
        _commands.Add(new(key, _commands.Count));
        return _lastOfKey[name] = _commands[^1];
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
