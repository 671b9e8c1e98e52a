using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

public abstract partial class BitfieldRepository<TRecord>
{
    /// <summary>
    /// Reads records with few commands, in the order asked. Missing ones read as zeros. Each is
    /// consistent in itself, not with the others.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public async Task<IReadOnlyList<TRecord>> GetManyAsync(
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(ids);
        var records = new List<TRecord>(ids.TryGetNonEnumeratedCount(out var count) ? count : 0);
        await foreach (var group in new BulkReader(Table, cancellationToken).ReadAsync(ids).ConfigureAwait(false))
        {
            foreach (var bytes in group)
            {
                records.Add(Codec.Decode(bytes.Span));
            }
        }

        return records;
    }

    /// <inheritdoc cref="GetManyAsync(IEnumerable{RecordId}, CancellationToken)"/>
    /// <typeparam name="TId">An integer type, <see cref="string"/> or <see cref="Guid"/>.</typeparam>
    public Task<IReadOnlyList<TRecord>> GetManyAsync<TId>(
        IEnumerable<TId> ids,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> => GetManyAsync(ids?.Select(RecordId.From)!, cancellationToken);

    /// <summary>
    /// Writes records as <see cref="SetAsync"/> does, streaming. Each is written whole, and the
    /// call is safe to repeat after a failure.
    /// </summary>
    /// <remarks>
    /// A collection is checked in full before the first write.
    /// A lazy sequence is checked as it is read, up to 32,768 records ahead of the writes.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public Task SetManyAsync(
        IEnumerable<(RecordId Id, TRecord Record)> records,
        CancellationToken cancellationToken = default
    ) => WriteManyAsync(records, item => Encode(item.Id, item.Record), cancellationToken);

    /// <inheritdoc cref="SetManyAsync(IEnumerable{ValueTuple{RecordId, TRecord}}, CancellationToken)"/>
    /// <typeparam name="TId">An integer type, <see cref="string"/> or <see cref="Guid"/>.</typeparam>
    public Task SetManyAsync<TId>(
        IEnumerable<(TId Id, TRecord Record)> records,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> =>
        WriteManyAsync(records, item => Encode(RecordId.From(item.Id), item.Record), cancellationToken);

    /// <inheritdoc cref="SetManyAsync(IEnumerable{ValueTuple{RecordId, TRecord}}, CancellationToken)"/>
    /// <typeparam name="TId">An integer type, <see cref="string"/> or <see cref="Guid"/>.</typeparam>
    public Task SetManyAsync<TId>(
        IEnumerable<KeyValuePair<TId, TRecord>> records,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> =>
        WriteManyAsync(records, item => Encode(RecordId.From(item.Key), item.Value), cancellationToken);

    // C# 12 ignores OverloadResolutionPriority, and finds [3, 1, 2] ambiguous unless a span takes
    // it. A span in turn makes GetManyAsync<int>(array) ambiguous unless an array takes that.
    // Later versions prefer the overloads above.

    /// <inheritdoc cref="GetManyAsync{TId}(IEnumerable{TId}, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)]
    public Task<IReadOnlyList<TRecord>> GetManyAsync<TId>(
        ReadOnlySpan<TId> ids,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> => GetManyAsync(ids.ToArray().AsEnumerable(), cancellationToken);

    /// <inheritdoc cref="GetManyAsync{TId}(IEnumerable{TId}, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)]
    public Task<IReadOnlyList<TRecord>> GetManyAsync<TId>(TId[] ids, CancellationToken cancellationToken = default)
        where TId : IParsable<TId> => GetManyAsync(ids.AsEnumerable(), cancellationToken);

    /// <inheritdoc cref="SetManyAsync{TId}(IEnumerable{ValueTuple{TId, TRecord}}, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)]
    public Task SetManyAsync<TId>(
        ReadOnlySpan<(TId Id, TRecord Record)> records,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> => SetManyAsync(records.ToArray().AsEnumerable(), cancellationToken);

    /// <inheritdoc cref="SetManyAsync{TId}(IEnumerable{ValueTuple{TId, TRecord}}, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)]
    public Task SetManyAsync<TId>((TId Id, TRecord Record)[] records, CancellationToken cancellationToken = default)
        where TId : IParsable<TId> => SetManyAsync(records.AsEnumerable(), cancellationToken);

    /// <summary>
    /// Streams every record once, in no particular order. All-zero packed records are left out.
    /// A record that is created or deleted during the scan may or may not appear.
    /// </summary>
    /// <remarks>
    /// It walks the whole keyspace with SCAN, and remembers the keys that it has seen but not their
    /// records. For packed records with a <c>MaxId</c>, it asks for each page instead.
    /// </remarks>
    public async IAsyncEnumerable<(RecordId Id, TRecord Record)> ScanAsync(
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        await foreach (
            var group in new RecordScan(Table, withExpiry: false).RunAsync(cancellationToken).ConfigureAwait(false)
        )
        {
            foreach (var (id, bytes, _) in group)
            {
                yield return (id, Codec.Decode(bytes.Span));
            }
        }
    }

    private async Task WriteManyAsync<TItem>(
        IEnumerable<TItem> records,
        Func<TItem, StoredRecord> encode,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(records);
        await new BulkWriter(Table, cancellationToken).WriteAsync(records, encode).ConfigureAwait(false);
    }

    private StoredRecord Encode(RecordId id, TRecord record)
    {
        Table.Placement.Check(id);
        try
        {
            return new(id, Codec.Encode(record));
        }
        catch (ArgumentException error)
        {
            throw BulkWriter.Naming(id, error);
        }
    }
}
