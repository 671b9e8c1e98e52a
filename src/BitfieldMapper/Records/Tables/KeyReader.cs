namespace BitfieldMapper;

/// <summary>Reads the keys of one scan or query, and believes only a primary that a key is missing.</summary>
/// <remarks>
/// Behind a proxy that keeps the connection open, the primary's address can lead to a replica that
/// has no copy yet. So the first read that finds nothing starts a watch on the servers. One check
/// at the end then covers all such reads, of which a sparse table has thousands.
/// </remarks>
internal sealed class KeyReader(BitfieldStore store, StoreBackend backend, CancellationToken cancellationToken)
{
    private FailoverWatch? _watch;

    /// <summary>Leaves values in the client's buffer, until the caller disposes of them.</summary>
    public bool InPlace { get; init; }

    /// <summary>After a failure, it can be called again.</summary>
    public async ValueTask<StoredValues> ReadAsync(StoreKey[] keys)
    {
        var isWatched = Volatile.Read(ref _watch) is not null;
        var values = await backend.SendAsync(new ReadValues(keys, InPlace), cancellationToken).ConfigureAwait(false);
        await AskPrimaryForMissingAsync(keys, values).ConfigureAwait(false);
        if (isWatched || values.MissingPositions().Length < keys.Length)
        {
            return values;
        }

        var watch = await backend.Primary.WatchForFailoverAsync(cancellationToken).ConfigureAwait(false);
        Interlocked.CompareExchange(ref _watch, watch.WithRetry(store, cancellationToken), null);
        return await ReadAsync(keys).ConfigureAwait(false);
    }

    /// <summary>After the last read: throws unless the reads that found nothing were right.</summary>
    public ValueTask ConfirmMissingAsync() =>
        _watch?.ThrowIfChangedAsync(
            "after some keys were found missing, so the call may have missed records. Run it again."
        ) ?? ValueTask.CompletedTask;

    // A replica that has not caught up answers as if its keys did not exist.
    private async ValueTask AskPrimaryForMissingAsync(StoreKey[] keys, StoredValues values)
    {
        if (backend.Primary == backend || values.MissingPositions() is not [_, ..] missing)
        {
            return;
        }

        var read = new ReadValues(Array.ConvertAll(missing, i => keys[i]), InPlace);
        values.TakeFrom(await backend.Primary.SendAsync(read, cancellationToken).ConfigureAwait(false), missing);
    }
}
