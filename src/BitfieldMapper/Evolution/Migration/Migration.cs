namespace BitfieldMapper;

/// <summary>
/// Two passes over the source: one to find every record that cannot move, and one to write.
/// Each write sets whole fields, so repeating it is harmless. The receipts follow the records.
/// </summary>
internal sealed class Migration<TSource, TTarget>(
    BitfieldRepository<TSource> source,
    BitfieldRepository<TTarget> target,
    Func<TSource, TTarget> convert
)
{
    private const int FailuresKept = 1000;

    public async Task<long> RunAsync(IProgress<long>? progress, CancellationToken cancellationToken)
    {
        await CheckAsync(cancellationToken).ConfigureAwait(false);

        // A restart or a failover can lose what was copied before it, so the copy then starts over.
        return await target
            .Store.RetryAsync(() => CopyAsync(progress, cancellationToken), cancellationToken)
            .ConfigureAwait(false);
    }

    private async ValueTask<long> CopyAsync(IProgress<long>? progress, CancellationToken cancellationToken)
    {
        var watch = await target.Table.Backend.WatchForFailoverAsync(cancellationToken).ConfigureAwait(false);
        var scan = new RecordScan(source.Table, withExpiry: target.Table.Placement.GivesOwnKey);
        var converted = scan.RunAsync(cancellationToken).SelectMany(group => group.Select(Convert));
        var written = await new BulkWriter(target.Table, cancellationToken)
            .RestoreAsync(converted, progress)
            .ConfigureAwait(false);

        // Receipts come last, so that every write that was copied has its receipt copied too.
        await new ReceiptMigration(source.Table, target.Table, cancellationToken).RunAsync().ConfigureAwait(false);
        var consequence =
            $"during the migration to {target.Layout.Name}, so it may have lost some records or receipts. "
            + "It is safe to run this again.";
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        await new MigrationNotes(target.Store, target.Layout, cancellationToken)
            .NoteMigratedAsync(source.Layout)
            .ConfigureAwait(false);
        return written;
    }

    private async Task CheckAsync(CancellationToken cancellationToken)
    {
        var failures = new List<(RecordId, Exception)>();
        var count = 0L;
        var records = new RecordScan(source.Table, withExpiry: false)
            .RunAsync(cancellationToken)
            .SelectMany(group => group);
        await foreach (var record in records.ConfigureAwait(false))
        {
            try
            {
                Convert(record);
            }
            catch (Exception error)
            {
                if (++count <= FailuresKept)
                {
                    failures.Add((record.Id, error));
                }
            }
        }

        if (count > 0)
        {
            throw new BitfieldMigrationException("cannot be migrated, so none was", count, failures);
        }
    }

    private StoredRecord Convert(StoredRecord record)
    {
        // Templates such as "a:{id}:b" and "a:v2:{id}" meet only for certain ids.
        var key = target.Table.Locate(record.Id).Key;
        if (source.Table.Placement.Keys.TryParse(key.Name, out _))
        {
            throw new InvalidOperationException($"Its new {key} is also a key of {source.Layout.Name}.");
        }

        // It is judged as a new record, so that the check needs nothing of the target.
        var bytes = target.Codec.Encode(convert(source.Codec.Decode(record.Bytes.Span)));
        target.Table.Writer.Fit(bytes, stored: [], mayClamp: false);
        return record with { Bytes = bytes };
    }
}
