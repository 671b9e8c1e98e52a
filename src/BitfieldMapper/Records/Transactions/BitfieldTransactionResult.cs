namespace BitfieldMapper;

/// <summary>What a transaction did.</summary>
public sealed class BitfieldTransactionResult
{
    private readonly ReadOnlyMemory<TransactionEntry> _entries;
    private readonly Outcome _outcome;

    internal BitfieldTransactionResult(ReadOnlyMemory<TransactionEntry> entries, Outcome outcome)
    {
        _entries = entries;
        _outcome = outcome;
        if (outcome.Applied)
        {
            return;
        }

        StoreMetrics.Refusals.Add(1);
        var records = new byte[entries.Length][];
        for (var i = 0; i < entries.Length && RefusedBy is null; i++)
        {
            var entry = entries.Span[i];
            RefusedAt = i;
            RefusedBy = StepCompiler.Replay(
                entry.Steps.Span,
                records[entry.Record] ??= Found(entry)
            );
        }
    }

    /// <summary>Whether every entry was applied. Otherwise none was.</summary>
    public bool Applied => _outcome.Applied;

    /// <summary>
    /// The position, from 0, of the first entry that was refused; null if all were applied.
    /// </summary>
    public int? RefusedAt { get; }

    /// <summary>The field that refused that entry; null if all were applied.</summary>
    public string? RefusedBy { get; }

    /// <summary>
    /// An entry's record before and after that entry. After a refusal, both are the record as it is
    /// stored, and <see cref="UpdateResult{TRecord}.RefusedBy"/> is the transaction's.
    /// </summary>
    /// <exception cref="ArgumentException">
    /// There is no such entry, or it is of another record type.
    /// </exception>
    public UpdateResult<TRecord> Get<TRecord>(int position)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(position);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(position, _entries.Length);
        var entry = _entries.Span[position];
        if (entry.Repository is not BitfieldRepository<TRecord> { Codec: var codec })
        {
            throw new ArgumentException(
                $"Entry {position} updates a {entry.Layout.Name}, not a {typeof(TRecord).Name}.",
                nameof(position)
            );
        }

        var record = Found(entry);
        if (!Applied)
        {
            var stored = codec.Decode(record);
            return new(stored, stored, RefusedBy);
        }

        foreach (var earlier in _entries.Span[..position])
        {
            if (earlier.Record == entry.Record)
            {
                StepCompiler.Replay(earlier.Steps.Span, record);
            }
        }

        var before = codec.Decode(record);
        StepCompiler.Replay(entry.Steps.Span, record);
        return new(before, codec.Decode(record), RefusedBy: null);
    }

    /// <summary>A copy of an entry's record as the transaction found it.</summary>
    private byte[] Found(in TransactionEntry entry)
    {
        var start = 0;
        var next = 0;
        foreach (ref readonly var other in _entries.Span)
        {
            if (other.Record == next && next < entry.Record)
            {
                start += other.Layout.Size;
                next++;
            }
        }

        return _outcome.Found.Slice(start, entry.Layout.Size).ToArray();
    }
}
