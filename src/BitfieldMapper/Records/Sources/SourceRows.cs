namespace BitfieldMapper;

/// <summary>A row as a record's bytes, or why it has none.</summary>
internal readonly record struct SourceRow(byte[]? Bytes, BitfieldSourceException? Misfit);

/// <summary>A user's source, without its types.</summary>
internal abstract class SourceRows
{
    /// <summary>The row of each id, or null where there is none.</summary>
    /// <exception cref="BitfieldSourceException">The source failed.</exception>
    public abstract Task<SourceRow?[]> LoadAsync(RecordId[] ids, CancellationToken cancellationToken);

    /// <summary>Throws whatever the source throws.</summary>
    public abstract Task SaveAsync(StoredRecord[] records, CancellationToken cancellationToken);
}

internal sealed class SourceRows<TRecord>(IBitfieldSource<TRecord> source, RecordCodec<TRecord> codec) : SourceRows
{
    public override async Task<SourceRow?[]> LoadAsync(RecordId[] ids, CancellationToken cancellationToken)
    {
        try
        {
            var rows = await source.LoadAsync(ids.AsReadOnly(), cancellationToken).ConfigureAwait(false)
                ?? throw new InvalidOperationException(
                    "LoadAsync returned null. Return an empty dictionary for no rows."
                );
            return Array.ConvertAll(ids, id =>
                rows.TryGetValue(id, out var row) ? Encode(id, row) : default(SourceRow?)
            );
        }
        catch (Exception error) when (!cancellationToken.IsCancellationRequested)
        {
            // Unwrapped, a source's own KeyNotFoundException would say that there is no row.
            throw new BitfieldSourceException(
                $"The source of {codec.Layout.Name} failed to load. {error.Message}",
                error
            );
        }
    }

    public override Task SaveAsync(StoredRecord[] records, CancellationToken cancellationToken)
    {
        var rows = new Dictionary<RecordId, TRecord>(records.Length);
        foreach (var (id, bytes, _) in records)
        {
            rows[id] = codec.Decode(bytes.Span);
        }

        return source.SaveAsync(rows, cancellationToken);
    }

    // Bounds would clamp a value, and the next save would then alter the row.
    private SourceRow Encode(RecordId id, TRecord row)
    {
        try
        {
            return new(codec.EncodeUnbounded(row), Misfit: null);
        }
        catch (Exception error)
        {
            var message =
                $"The row of {codec.Layout.Name} {UserText.Quote(id.ToString())} does not fit the record, so it was not loaded. {error.Message}";
            return new(Bytes: null, new(message, error));
        }
    }
}
