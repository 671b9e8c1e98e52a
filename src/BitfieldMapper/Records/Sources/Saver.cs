namespace BitfieldMapper;

/// <summary>One run that saves records, and gives back their expiry to those that nobody has written meanwhile.</summary>
internal sealed class Saver(RecordTable table, CancellationToken cancellationToken)
{
    // Redis reads the next groups, and marks the last, while the source saves one.
    private const int GroupsInFlight = 4;
    private const int MaxNamedRows = 10;
    private const int RowsToProbe = 3;

    private readonly RecordSource _source = table.Source!;
    private readonly StoreBackend _primary = table.Backend.Primary;
    private readonly List<RecordId> _firstFailed = [];
    private Task _latestSave = Task.CompletedTask;
    private Exception? _firstError;
    private long _failed;
    private RecordId[] _knownGood = [];

    /// <summary>Gets each record that was saved, or needed no saving.</summary>
    public Action<RecordId>? OnSaved { get; init; }

    /// <summary>Gets each record that the source refused by itself, which then does not make the run throw.</summary>
    public Action<RecordId, Exception>? OnFailed { get; init; }

    public async Task<long> SaveAllAsync()
    {
        // Saving must not wait for a source that cannot load.
        var repair = new FailoverRepair(table, cancellationToken).RunAsync();
        await repair.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var saved = await SaveAsync(LoadedIds()).ConfigureAwait(false);
        await repair.ConfigureAwait(false);
        return saved;
    }

    /// <summary>An id may come twice, which spares remembering them all.</summary>
    public IAsyncEnumerable<RecordId> LoadedIds() =>
        new RecordScan(table, withExpiry: false) { MayRepeat = true }.NamesAsync(cancellationToken);

    /// <summary>Reads those of some records that are unsaved.</summary>
    public IAsyncEnumerable<StoredRecord> ReadUnsavedAsync(IAsyncEnumerable<RecordId> ids) =>
        Pipeline
            .SelectAsync(
                ids.Chunk(table.KeysPerRead),
                GroupsInFlight,
                group => table.Store.RetryAsync(() => ReadUnsavedAsync(group), cancellationToken),
                cancellationToken
            )
            .SelectMany(records => records);

    /// <summary>Saves those of some records that are unsaved, and returns how many.</summary>
    /// <exception cref="BitfieldSourceException">The source is down, or has refused some rows.</exception>
    public async Task<long> SaveAsync(IAsyncEnumerable<RecordId> ids)
    {
        var seen = new SeenIds();
        var groups = ReadUnsavedAsync(ids).Where(record => seen.Add(record.Id)).Chunk(table.KeysPerRead);
        var saved = await Pipeline
            .SelectAsync(groups, GroupsInFlight, SaveAndMarkAsync, cancellationToken)
            .SumAsync(cancellationToken)
            .ConfigureAwait(false);
        if (_firstError is null)
        {
            return saved;
        }

        var names = string.Join(", ", _firstFailed.Select(id => UserText.Quote(id.ToString())));
        var others = _failed > MaxNamedRows ? $" and {_failed - MaxNamedRows} more" : "";
        throw new BitfieldSourceException(
            $"The source failed to save {table.Layout.Name} {names}{others}, which Redis keeps. Every other record was saved. {_firstError.Message}",
            _firstError
        );
    }

    private async ValueTask<List<StoredRecord>> ReadUnsavedAsync(RecordId[] ids)
    {
        var keys = Array.ConvertAll(ids, table.Placement.KeyOf);
        var lasting = await _primary.SendQuietlyAsync(new FindLasting(keys), cancellationToken).ConfigureAwait(false);
        var values = new StoredValues(ids.Length);
        if (lasting is not [])
        {
            values.TakeFrom(
                await ReadStringsAsync(Array.ConvertAll(lasting, i => keys[i])).ConfigureAwait(false),
                lasting
            );
        }

        var unsaved = new List<StoredRecord>(lasting.Length);
        for (var i = 0; i < ids.Length; i++)
        {
            if (values.ArrayAt(i) is { } value && Revisions.IsIn(table.Layout, value))
            {
                unsaved.Add(new(ids[i], value));
            }
            else
            {
                OnSaved?.Invoke(ids[i]);
            }
        }

        return unsaved;
    }

    // A key of another type is somebody else's, and must not keep the records from being saved.
    private async Task<StoredValues> ReadStringsAsync(StoreKey[] keys)
    {
        try
        {
            return await _primary.SendQuietlyAsync(new ReadValues(keys), cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldKeyTypeException)
        {
            var values = new StoredValues(keys.Length);
            for (var i = 0; keys.Length > 1 && i < keys.Length; i++)
            {
                values.TakeFrom(await ReadStringsAsync([keys[i]]).ConfigureAwait(false), [i]);
            }

            return values;
        }
    }

    // The source gets one call at a time, because some databases take no more, and none after an outage.
    private async ValueTask<long> SaveAndMarkAsync(StoredRecord[] records)
    {
        // Savers in other processes then lock rows in the same order.
        Array.Sort(records, (left, right) => RecordId.Compare(left.Id, right.Id));
        var saving = SaveAfterAsync(_latestSave);
        _latestSave = saving;
        return await MarkSavedAsync(await saving.ConfigureAwait(false)).ConfigureAwait(false);

        async Task<StoredRecord[]> SaveAfterAsync(Task earlier)
        {
            await earlier.ConfigureAwait(false);
            return await SaveOrSplitAsync(records).ConfigureAwait(false);
        }
    }

    /// <summary>Returns the records that the source has taken.</summary>
    private async Task<StoredRecord[]> SaveOrSplitAsync(StoredRecord[] records)
    {
        try
        {
            await _source.Rows!.SaveAsync(records, cancellationToken).ConfigureAwait(false);
            _knownGood = [records[0].Id];
            return records;
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            if (records is [var only])
            {
                NoteFailure(only.Id, error);
                return [];
            }

            // Splitting a group that met an outage would cost a timeout for each record.
            if (!await CanLoadAsync(records).ConfigureAwait(false))
            {
                throw new BitfieldSourceException(
                    $"The source of {table.Layout.Name} can neither save nor load. Redis keeps the unsaved records. {error.Message}",
                    error
                );
            }
        }

        var half = records.Length / 2;
        var first = await SaveOrSplitAsync(records[..half]).ConfigureAwait(false);
        return [.. first, .. await SaveOrSplitAsync(records[half..]).ConfigureAwait(false)];
    }

    // The rows are picked at random, so that no few bad ones can pass for an outage every time.
    private async Task<bool> CanLoadAsync(StoredRecord[] records)
    {
        var others = records.Select(record => record.Id).Shuffle().Take(RowsToProbe);
        foreach (var id in _knownGood.Concat(others))
        {
            try
            {
                await _source.Rows!.LoadAsync([id], cancellationToken).ConfigureAwait(false);
                _knownGood = [id];
                return true;
            }
            catch (BitfieldSourceException)
            {
                // The save's own error is the one to report.
            }
        }

        return false;
    }

    private void NoteFailure(RecordId id, Exception error)
    {
        if (OnFailed is not null)
        {
            OnFailed(id, error);
            return;
        }

        _firstError ??= error;
        if (++_failed <= MaxNamedRows)
        {
            _firstFailed.Add(id);
        }
    }

    private async ValueTask<long> MarkSavedAsync(StoredRecord[] records)
    {
        var life = _source.Life;
        var plans = Array.ConvertAll(records, record => new Plan(
            table.Placement.KeyOf(record.Id),
            0,
            Revisions.IfUnchanged(table.Layout, record.Bytes.Span) with
            {
                Expiry = life,
            }
        ));
        await table.Store.RetryAsync(RunAsync, cancellationToken).ConfigureAwait(false);
        Array.ForEach(records, record => OnSaved?.Invoke(record.Id));
        return records.Length;

        async ValueTask<Outcome[]> RunAsync() =>
            Array.ConvertAll(await _primary.RunEachAsync(plans, cancellationToken).ConfigureAwait(false), outcome =>
                outcome.OrThrow()
            );
    }
}
