namespace BitfieldMapper;

/// <summary>
/// Gives the target a <see cref="MigratedReceipt"/> for each of the source's receipts, so that no
/// live token applies again.
/// </summary>
/// <remarks>
/// It never replaces a receipt. So it is safe to repeat, and need not remember the keys that a scan has already given.
/// </remarks>
internal sealed class ReceiptMigration(RecordTable source, RecordTable target, CancellationToken cancellationToken)
{
    private readonly StoreBackend _primary = source.Backend.Primary;

    public async Task RunAsync()
    {
        var texts = ReceiptName.TextsOf(source.Placement);

        // Pages up to a MaxId are migrated even where there is no SCAN to find their receipts.
        if (
            source.Placement.AllNames is not null
            && !await _primary
                .SendAsync(new TryScan(new(string.Join('*', texts))), cancellationToken)
                .ConfigureAwait(false)
        )
        {
            return;
        }

        // A receipt that seems to have expired may have been asked of a replica without data.
        var watch = await _primary.WatchForFailoverAsync(cancellationToken).ConfigureAwait(false);
        await Pipeline
            .SelectAsync(
                _primary.ScanAsync(texts, cancellationToken),
                Pipeline.SmallCommands,
                CarryAsync,
                cancellationToken
            )
            .LongCountAsync(cancellationToken)
            .ConfigureAwait(false);
        var consequence =
            $"while the receipts of {source.Layout.Name} were being read, so some may have been missed. "
            + "It is safe to run this again.";
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
    }

    /// <summary>Returns whether it wrote a receipt.</summary>
    private async ValueTask<bool> CarryAsync(string name)
    {
        // An id that the target does not take had no record, and no call can name it any more.
        if (ReceiptName.Parse(source.Placement, name) is not var (id, token) || !target.Layout.Ids.Takes(id))
        {
            return false;
        }

        // The life is read first: a key that expired after its value was read would seem never to
        // expire.
        var key = new StoreKey(name, source.Layout.Name);
        var life = await _primary.SendAsync(new ReadTimeToLive(key), cancellationToken).ConfigureAwait(false);
        if (await ReadAsync(key).ConfigureAwait(false) is not { } stored)
        {
            return false;
        }

        var (record, start) = target.Locate(id);
        var copy = await target
            .Backend.SendQuietlyAsync(new FindReceiptKey(record, start, token), cancellationToken)
            .ConfigureAwait(false);
        return await target
            .Backend.TryCreateAsync(
                copy,
                MigratedReceipt.For(stored),
                Expiry.After(life ?? TimeSpan.MaxValue),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    private async ValueTask<byte[]?> ReadAsync(StoreKey key)
    {
        try
        {
            return await _primary.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldKeyTypeException)
        {
            // A key of another type is someone else's data.
            return null;
        }
    }
}
