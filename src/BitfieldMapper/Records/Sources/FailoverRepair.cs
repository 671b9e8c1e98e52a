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
            .Store.RetryAsync(() => ReadDataset.OfPrimariesAsync(table.Store, cancellationToken), cancellationToken)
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

        if (known is not null)
        {
            var scan = new RecordScan(table, withExpiry: false) { MayRepeat = true };
            await foreach (var records in scan.RunAsync(cancellationToken).ConfigureAwait(false))
            {
                await UnloadThoseBehindAsync(records).ConfigureAwait(false);
            }
        }

        await _primary.SendQuietlyAsync(new SwapValue(key, known, servers), cancellationToken).ConfigureAwait(false);
    }

    private async Task UnloadThoseBehindAsync(StoredRecord[] scanned)
    {
        StoredRecord[] records = [.. scanned.DistinctBy(record => record.Id)];
        var ids = Array.ConvertAll(records, record => record.Id);
        var rows = await table.Source!.Rows!.LoadAsync(ids, cancellationToken).ConfigureAwait(false);
        var unloads = records.Where((record, i) => IsBehind(record, rows[i])).Select(Unload);
        var outcomes = await _primary.RunEachAsync(unloads, cancellationToken).ConfigureAwait(false);
        Array.ForEach(outcomes, outcome => outcome.OrThrow());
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
