namespace BitfieldMapper;

internal static class Primaries
{
    /// <summary>One for each primary that says.</summary>
    public static async ValueTask<Dataset[]> ReadDatasetsAsync(BitfieldStore store, CancellationToken cancellationToken)
    {
        var replies = await AskAsync<Dataset>(store, key => new ReadDataset(key), cancellationToken)
            .ConfigureAwait(false);
        return [.. replies.DistinctBy(dataset => dataset.ReplicationId)];
    }

    /// <summary>Sends a request to each of a store's primaries, with a key that picks it, and returns the different replies.</summary>
    public static async Task<List<TReply>> AskAsync<TReply>(
        BitfieldStore store,
        Func<StoreKey, IRequest<TReply?>> request,
        CancellationToken cancellationToken
    )
        where TReply : class
    {
        var backend = store.Backend.Primary;
        var sample = new ListSlotKeys(store.Resolve("bitfield:health")) { IsSample = true };
        var keys = await backend.SendQuietlyAsync(sample, cancellationToken).ConfigureAwait(false);
        return await Pipeline
            .SelectAsync(
                keys,
                Pipeline.SmallCommands,
                key => backend.SendQuietlyAsync(request(key), cancellationToken),
                cancellationToken
            )
            .OfType<TReply>()
            .Distinct()
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);
    }
}
