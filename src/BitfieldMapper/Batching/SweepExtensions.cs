namespace BitfieldMapper;

/// <summary>Changes all of a repository's records, while others go on using them.</summary>
/// <remarks>They find the records as a scan does. Neither is a transaction.</remarks>
public static class SweepExtensions
{
    /// <summary>
    /// Applies an update once to each record that exists throughout, or throws. It creates no
    /// record, and returns how many the update was applied to.
    /// </summary>
    /// <remarks>
    /// After an exception some records are updated and others are not. To make a repeat harmless,
    /// let the update require and set a flag.
    /// </remarks>
    /// <param name="repository">The records.</param>
    /// <param name="update">All or nothing for each record. A refusal leaves that record out.</param>
    /// <param name="progress">Gets the number of records reached so far.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public static async Task<long> UpdateAllAsync<TRecord>(
        this BitfieldRepository<TRecord> repository,
        RecordUpdate<TRecord> update,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(update);
        var sweep = new TableSweep(repository.Table, progress, cancellationToken);
        return await sweep.UpdateAsync(update.Steps, update.Note).ConfigureAwait(false);
    }

    /// <summary>
    /// Deletes the key of each record that exists throughout, or throws, and returns how many
    /// records there were. It frees packed records' pages, and is safe to repeat.
    /// </summary>
    /// <remarks>The recorded layout stays, and receipts stay until they expire.</remarks>
    /// <param name="repository">The records.</param>
    /// <param name="progress">Gets the number of records deleted so far.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public static async Task<long> DeleteAllAsync(
        this BitfieldRepository repository,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        return await new TableSweep(repository.Table, progress, cancellationToken).DeleteAsync().ConfigureAwait(false);
    }
}
