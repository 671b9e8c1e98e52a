using System.Text;

namespace BitfieldMapper;

/// <summary>
/// After a restart or a failover, Redis can have a record as it was before its last save, or before it was deleted. No
/// save would ever show that. So each record is compared with its row once, and unloaded if it is behind.
/// </summary>
internal sealed class FailoverRepair(RecordTable table, CancellationToken cancellationToken)
{
    private readonly StoreBackend _primary = table.Backend.Primary;

    /// <summary>Does nothing if the servers are those of the last run, in any process.</summary>
    public async Task RunAsync()
    {
        var datasets = await table
            .Store.RetryAsync(() => Primaries.ReadDatasetsAsync(table.Store, cancellationToken), cancellationToken)
            .ConfigureAwait(false);
        var ids = datasets.Select(dataset => dataset.ReplicationId);
        var key = table.Store.Resolve($"bitfield:servers:{table.KeyPattern}");
        var servers = Encoding.UTF8.GetBytes(string.Join(' ', ids.Order(StringComparer.Ordinal)));
        if (servers is [])
        {
            return;
        }

        var known = await _primary
            .SendQuietlyAsync(new ReadValue(key, Range: null), cancellationToken)
            .ConfigureAwait(false);
        if (servers.AsSpan().SequenceEqual(known))
        {
            return;
        }

        if (known is null || await UnloadAllBehindAsync().ConfigureAwait(false))
        {
            var note = new SwapValue(key, known, servers);
            await _primary.SendQuietlyAsync(note, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>False if a record without a row was written meanwhile, and so is left for the next run.</summary>
    private async Task<bool> UnloadAllBehindAsync()
    {
        var isComplete = true;
        var scan = new RecordScan(table, withExpiry: false) { MayRepeat = true };
        await foreach (var scanned in scan.RunAsync(cancellationToken).ConfigureAwait(false))
        {
            var records = scanned.Where(record => Revisions.IsIn(table.Layout, record.Bytes.Span));
            if (records.DistinctBy(record => record.Id).ToArray() is [_, ..] group)
            {
                isComplete &= await UnloadThoseBehindAsync(group).ConfigureAwait(false);
            }
        }

        return isComplete;
    }

    private async Task<bool> UnloadThoseBehindAsync(StoredRecord[] records)
    {
        var ids = Array.ConvertAll(records, record => record.Id);
        var rows = await table.Source!.Rows!.LoadAsync(ids, cancellationToken).ConfigureAwait(false);
        int[] behind = [.. Enumerable.Range(0, records.Length).Where(i => IsBehind(records[i], rows[i]))];
        var unloads = behind.Select(i => Unload(records[i]));
        var outcomes = await _primary.RunEachAsync(unloads, cancellationToken).ConfigureAwait(false);
        Array.ForEach(outcomes, outcome => outcome.OrThrow());
        return behind.Zip(outcomes, (i, outcome) => outcome.Applied || rows[i] is not null).All(isDone => isDone);
    }

    private bool IsBehind(StoredRecord record, SourceRow? row) =>
        row is null
        || (
            row.Value.Bytes is { } saved
            && Revisions.Of(table.Layout, saved) > Revisions.Of(table.Layout, record.Bytes.Span)
        );

    // A write since the read has a greater revision than the row, and wins.
    private Plan Unload(StoredRecord record) =>
        new(
            table.Placement.KeyOf(record.Id),
            0,
            Revisions.IfUnchanged(table.Layout, record.Bytes.Span) with
            {
                Deletes = true,
            }
        );
}
