using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A repository whose records live in a database. A call loads a record that Redis lacks.</summary>
/// <remarks>
/// For an id without a row, <c>FindAsync</c> gives null, and other reads and writes throw
/// <see cref="KeyNotFoundException"/>. To create a record, insert its row. To delete one, delete its row, and then
/// call <c>DeleteAsync</c>.
/// </remarks>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TFound">The record's nullable form, which differs between classes and structs.</typeparam>
public abstract class SourcedRepository<TRecord, TFound> : KeyedRepository<TRecord, TFound>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected SourcedRepository(
        BitfieldStore store,
        IBitfieldSource<TRecord> source,
        RecordCodec<TRecord> codec,
        Func<TRecord, TFound> found,
        params RecordId[] parts
    )
        : base(store, codec, found, parts)
    {
        ArgumentNullException.ThrowIfNull(source);
        Table.Source!.Rows = new SourceRows<TRecord>(source, codec);
    }

    /// <summary>
    /// Saves every record that was unsaved when the call began, whichever process wrote it, and returns how many it
    /// saved. It walks the whole keyspace with SCAN, and is safe to repeat.
    /// </summary>
    /// <exception cref="BitfieldSourceException">
    /// The source is down, or refused the rows that the message names. In that case all the others were saved.
    /// </exception>
    public Task<long> SaveChangesAsync(CancellationToken cancellationToken = default)
    {
        // The caller's TransactionScope could roll back a save that Redis has taken for done.
        using (ExecutionContext.SuppressFlow())
        {
            return Task.Run(new Saver(Table, cancellationToken).SaveAllAsync, cancellationToken);
        }
    }

    /// <summary>Streams only the records that are loaded, once each and in no particular order.</summary>
    public new IAsyncEnumerable<(RecordId Id, TRecord Record)> ScanAsync(
        CancellationToken cancellationToken = default
    ) => base.ScanAsync(cancellationToken);
}
