namespace BitfieldMapper;

/// <summary>What every generated repository has, whatever its record. Thread-safe.</summary>
public abstract class BitfieldRepository
{
    private protected BitfieldRepository(BitfieldStore store, RecordLayout layout, ReadOnlySpan<RecordId> parts) =>
        Table = new(store, layout, parts);

    /// <summary>The store that holds the records.</summary>
    public BitfieldStore Store => Table.Store;

    /// <summary>The records' storage format.</summary>
    public RecordLayout Layout => Table.Layout;

    internal RecordTable Table { get; }

    /// <summary>
    /// Deletes a record's key, or zeroes its bytes if it is packed. Returns whether there was anything to delete.
    /// </summary>
    public async Task<bool> DeleteAsync(RecordId id, CancellationToken cancellationToken = default) =>
        await Table.DeleteAsync(id, cancellationToken).ConfigureAwait(false);
}
