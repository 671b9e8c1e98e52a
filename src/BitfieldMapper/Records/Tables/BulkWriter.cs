namespace BitfieldMapper;

/// <summary>
/// Writes many whole records. Each has exactly the layout's bytes, and is written at one instant.
/// </summary>
internal sealed class BulkWriter(RecordTable table, CancellationToken cancellationToken)
{
    private const int CommandsInFlight = 8;

    private readonly Placement _placement = table.Placement;

    /// <summary>Leaves expiry as it is. Where an id comes twice, the later record wins.</summary>
    public async Task WriteAsync(IEnumerable<StoredRecord> records)
    {
        foreach (var group in records.Chunk(table.RecordsPerGroup))
        {
            await WriteGroupAsync(group, restoresExpiry: false).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Writes each record together with its expiry, leaves out those that have expired, and returns
    /// how many.
    /// </summary>
    /// <exception cref="BitfieldConnectionException">
    /// A server restarted or failed over, and may have lost some.
    /// </exception>
    public async Task<long> RestoreAsync(
        IAsyncEnumerable<StoredRecord> records,
        IProgress<long>? progress
    )
    {
        var serversAreSameAsync = await table
            .Backend.Keys.WatchServersAsync(cancellationToken)
            .ConfigureAwait(false);
        var living = records.Where(record => !(record.ExpiresAt <= table.Store.Time.GetUtcNow()));
        long written = 0;
        await foreach (var group in living.Chunk(table.RecordsPerGroup).ConfigureAwait(false))
        {
            await WriteGroupAsync(group, restoresExpiry: true).ConfigureAwait(false);
            written += group.Length;
            progress?.Report(written);
        }

        if (!await serversAreSameAsync().ConfigureAwait(false))
        {
            throw new BitfieldConnectionException(
                $"Redis restarted or failed over while {table.Layout.Name} records were being written, "
                    + "so it may have lost some. It is safe to run this again."
            );
        }

        return written;
    }

    private static IEnumerable<Plan[]> InCommands(IEnumerable<Plan> plans)
    {
        var command = new List<Plan>();
        var cost = 0;
        foreach (var plan in plans)
        {
            if (command.Count > 0 && cost + plan.Cost > Plan.MaxCommandCost)
            {
                yield return [.. command];
                command.Clear();
                cost = 0;
            }

            command.Add(plan);
            cost += plan.Cost;
        }

        yield return [.. command];
    }

    private Task WriteGroupAsync(StoredRecord[] group, bool restoresExpiry)
    {
        // Commands can be resent out of order, so no two may write the same record.
        var seen = new HashSet<RecordId>(group.Length);
        var latest = group.Reverse().Where(record => seen.Add(record.Id)).Reverse();
        var commands = _placement.GivesOwnKey
            ? InCommands(latest.Select(record => KeyPlan(record, restoresExpiry)))
            : PagePlans(latest).Select(plan => new[] { plan });
        return Pipeline.ForEachAsync(commands, CommandsInFlight, SendAsync, cancellationToken);
    }

    private async ValueTask SendAsync(Plan[] plans)
    {
        var outcomes = await table
            .Backend.RunEachAsync(plans, cancellationToken)
            .ConfigureAwait(false);
        Array.ForEach(outcomes, outcome => outcome.OrThrow());
    }

    private Plan KeyPlan(StoredRecord record, bool restoresExpiry)
    {
        var key = _placement.KeyOf(record.Id);
        if (!restoresExpiry)
        {
            return new(key, 0, table.Overwrite(record.Bytes.ToArray()));
        }

        // A record that comes without an expiry gets that of a new one.
        var left = record.ExpiresAt - table.Store.Time.GetUtcNow();
        var expiry = left is { } time ? Expiry.After(time) : table.Layout.Life;
        return new(
            key,
            0,
            RecordTable.Overwrite(record.Bytes.ToArray(), table.Layout.Runs) with
            {
                Expiry = expiry,
            }
        );
    }

    private IEnumerable<Plan> PagePlans(IEnumerable<StoredRecord> records)
    {
        // A plain SET takes four arguments.
        var setsPerRecord = table.Layout.Runs.Sum(run => (run.End - run.Start + 63) / 64);
        var recordsPerPlan = (int)Math.Max(1, Plan.MaxCommandCost / 4 / setsPerRecord);
        foreach (var page in records.GroupBy(record => _placement.Place(record.Id).Name))
        {
            foreach (var part in page.Chunk(recordsPerPlan))
            {
                yield return new(
                    _placement.KeyOf(page.Key),
                    0,
                    new() { Operations = SetsFor(part) }
                );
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
