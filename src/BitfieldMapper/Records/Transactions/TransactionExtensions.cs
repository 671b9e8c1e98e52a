namespace BitfieldMapper;

/// <summary>Starts transactions, and settles their tokens.</summary>
public static class TransactionExtensions
{
    /// <summary>Starts an empty transaction over records of this store, or of its prefixed views.</summary>
    public static BitfieldTransaction CreateTransaction(this BitfieldStore store)
    {
        ArgumentNullException.ThrowIfNull(store);
        return new(store);
    }

    /// <summary>
    /// Says for good whether <see cref="BitfieldTransaction.ExecuteUnlessDoneAsync"/> has applied with a
    /// token. If it has not, no attempt with that token applies from now on, however late it arrives.
    /// It is safe to repeat.
    /// </summary>
    /// <param name="repository">That of the transaction's first update.</param>
    /// <param name="id">The record of the transaction's first update.</param>
    /// <param name="token">The transaction's token.</param>
    /// <param name="keepFor">How long the token stays closed.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="BitfieldTokenException">
    /// The token was used for <c>UpdateOnceAsync</c> or <c>ExecuteOnceAsync</c>, whose repeat gives a final result.
    /// </exception>
    public static async Task<BitfieldSettlement> SettleAsync(
        this BitfieldRepository repository,
        RecordId id,
        string token,
        TimeSpan keepFor,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        var (key, start) = repository.Table.Locate(id);
        var plan = new Plan(key, start, new() { Length = 1 }) { Receipt = Receipts.ForSettling(token, keepFor) };
        var outcome = await repository.Store.Backend.RunAsync(plan, cancellationToken).ConfigureAwait(false);
        return outcome.FirstRun is { } first ? new(outcome.Applied, first.Note) : new(Applied: false, Note: null);
    }
}
