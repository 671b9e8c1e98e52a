namespace BitfieldMapper;

/// <summary>Writes many whole records. Each has exactly the layout's bytes, and is written at one instant.</summary>
internal sealed class BulkWriter(RecordTable table, CancellationToken cancellationToken)
{
    private const int CommandsInFlight = 8;

    private readonly Placement _placement = table.Placement;
    private readonly RecordWriter _writer = table.Writer;

    /// <summary>Among many records, the field alone does not say which one is bad.</summary>
    public static ArgumentException Naming(RecordId id, ArgumentException error)
    {
        var message = $"Record {UserText.Quote(id.ToString())}: {error.Message}";
        return error is ArgumentOutOfRangeException
            ? new ArgumentOutOfRangeException(message, error)
            : new ArgumentException(message, error);
    }

    /// <summary>
    /// Leaves expiry as it is. Where an id comes twice, the later record wins. A collection is checked in full first.
    /// </summary>
    public async Task WriteAsync<TItem>(IEnumerable<TItem> items, Func<TItem, StoredRecord> encode)
    {
        Pipeline.CheckAhead(items, item => encode(item));
        var records = Fitted(items.Select(encode).ToAsyncEnumerable(), mayClamp: true);
        if (_writer.HasOldLimits && Pipeline.IsCollection(items))
        {
            await records.LongCountAsync(cancellationToken).ConfigureAwait(false);
        }

        await WriteInGroupsAsync(records, restoresExpiry: false, progress: null).ConfigureAwait(false);
    }

    /// <summary>Throws where <see cref="RestoreAsync"/> would refuse a record, and writes nothing.</summary>
    /// <exception cref="ArgumentOutOfRangeException">A value does not fit.</exception>
    public async ValueTask CheckRestoreAsync(StoredRecord record)
    {
        if (_writer.HasOldLimits)
        {
            await FitAsync(record, mayClamp: false).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Writes each record together with its expiry, leaves out those that have expired, and returns how many.
    /// </summary>
    /// <exception cref="BitfieldConnectionException">
    /// A server restarted or failed over, and may have lost some.
    /// </exception>
    public async Task<long> RestoreAsync(IAsyncEnumerable<StoredRecord> records, IProgress<long>? progress)
    {
        var watch = await table.Backend.WatchForFailoverAsync(cancellationToken).ConfigureAwait(false);
        var living = records.Where(record => !(record.ExpiresAt <= table.Store.Time.GetUtcNow()));
        var written = await WriteInGroupsAsync(Fitted(living, mayClamp: false), restoresExpiry: true, progress)
            .ConfigureAwait(false);
        var consequence =
            $"while {table.Layout.Name} records were being written, so it may have lost some. "
            + "It is safe to run this again.";
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        return written;
    }

    private IAsyncEnumerable<StoredRecord> Fitted(IAsyncEnumerable<StoredRecord> records, bool mayClamp)
    {
        return _writer.HasOldLimits
            ? Pipeline.SelectAsync(records, Pipeline.SmallCommands, FitOrNameAsync, cancellationToken)
            : records;

        async ValueTask<StoredRecord> FitOrNameAsync(StoredRecord record)
        {
            try
            {
                return await FitAsync(record, mayClamp).ConfigureAwait(false);
            }
            catch (ArgumentException error)
            {
                throw Naming(record.Id, error);
            }
        }
    }

    private async ValueTask<StoredRecord> FitAsync(StoredRecord record, bool mayClamp)
    {
        var bytes = record.Bytes.ToArray();
        await _writer.FitAsync(table.Locate(record.Id), bytes, mayClamp, cancellationToken).ConfigureAwait(false);
        return record with { Bytes = bytes };
    }

    private async Task<long> WriteInGroupsAsync(
        IAsyncEnumerable<StoredRecord> records,
        bool restoresExpiry,
        IProgress<long>? progress
    )
    {
        // By id, because commands can be resent out of order, so no two may write the same record.
        // Reused, because a new dictionary for each group would crowd the large object heap.
        var group = new Dictionary<RecordId, StoredRecord>();
        var groupSize = table.RecordsPerGroup;
        long taken = 0;
        await foreach (var record in records.ConfigureAwait(false))
        {
            group[record.Id] = record;
            if (++taken % groupSize == 0)
            {
                await FlushAsync().ConfigureAwait(false);
            }
        }

        if (group.Count > 0)
        {
            await FlushAsync().ConfigureAwait(false);
        }

        return taken;

        async Task FlushAsync()
        {
            await WriteGroupAsync(group.Values, restoresExpiry).ConfigureAwait(false);
            group.Clear();
            progress?.Report(taken);
        }
    }

    private Task WriteGroupAsync(IEnumerable<StoredRecord> group, bool restoresExpiry)
    {
        var commands = CommandsFor(group, restoresExpiry);
        return Pipeline.ForEachAsync(commands, CommandsInFlight, SendAsync, cancellationToken);
    }

    private IEnumerable<Plan[]> CommandsFor(IEnumerable<StoredRecord> group, bool restoresExpiry)
    {
        if (_placement.GivesOwnKey)
        {
            return Plan.InCommands(group.Select(record => RecordPlan(record, restoresExpiry)));
        }

        // An audit is of one record, so journaled ones cannot share a change.
        var pages = group.GroupBy(record => _placement.Place(record.Id).Name);
        return table.Layout.IsJournaled
            ? pages.SelectMany(page =>
                Plan.InCommands(page.Select(record => RecordPlan(record, restoresExpiry: false)))
            )
            : PagePlans(pages).Select(plan => new[] { plan });
    }

    private async ValueTask SendAsync(Plan[] plans)
    {
        var outcomes = await table.Backend.SendAsync(new RunPlans(plans), cancellationToken).ConfigureAwait(false);
        if (table.Source is null)
        {
            Array.ForEach(outcomes, outcome => outcome.OrThrow());
            return;
        }

        Array.ForEach(plans, plan => plan.NoteWritten());
        var reruns = plans
            .Zip(outcomes, (plan, outcome) => (Plan: plan, Outcome: outcome.OrThrow()))
            .Where(run => run.Plan.HasMissed(run.Outcome))
            .ToList()
            .ConvertAll(run => SourcedPlans.LoadAndRunAsync(table.Backend, run.Plan, run.Outcome, cancellationToken));
        await Task.WhenAll(reruns).ConfigureAwait(false);
    }

    private Plan RecordPlan(StoredRecord record, bool restoresExpiry)
    {
        var change = restoresExpiry ? Restoration(record) : _writer.Overwrite(record.Bytes.ToArray());
        return new([table.TargetOf(table.Locate(record.Id), change)]);
    }

    private Change Restoration(StoredRecord record)
    {
        // A record that comes without an expiry gets that of a new one.
        var left = record.ExpiresAt - table.Store.Time.GetUtcNow();
        var expiry = left is { } time ? Expiry.After(time) : table.Layout.Life;
        return RecordWriter.Copy(record.Bytes.ToArray(), table.Layout.Runs) with { Expiry = expiry };
    }

    private IEnumerable<Plan> PagePlans(IEnumerable<IGrouping<RecordId, StoredRecord>> pages)
    {
        // A plain SET takes four arguments.
        var setsPerRecord = table.Layout.Runs.Sum(run => (run.End - run.Start + 63) / 64);
        var recordsPerPlan = (int)Math.Max(1, Plan.MaxCommandCost / 4 / setsPerRecord);
        foreach (var page in pages)
        {
            foreach (var some in page.Chunk(recordsPerPlan))
            {
                yield return new(_placement.KeyOf(page.Key), 0, new() { Operations = SetsFor(some) });
            }
        }
    }

    private Operation[] SetsFor(StoredRecord[] records)
    {
        var sets = new List<Operation>();
        foreach (var (id, bytes, _) in records)
        {
            var start = _placement.Place(id).Index * table.Layout.Size;
            foreach (var run in table.Layout.Runs)
            {
                BitPacking.AppendCopy(sets, bytes.Span, run.Start, run.End - run.Start, start);
            }
        }

        return [.. sets];
    }
}
