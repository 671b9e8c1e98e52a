namespace BitfieldMapper;

/// <summary>What a transaction did.</summary>
public sealed class BitfieldTransactionResult
{
    private readonly ReadOnlyMemory<TransactionEntry> _entries;
    private readonly Outcome _outcome;
    private readonly long _time;

    internal BitfieldTransactionResult(
        ReadOnlyMemory<TransactionEntry> entries,
        Outcome outcome,
        long time
    )
    {
        _entries = entries;
        _outcome = outcome;
        _time = time;
        if (TransactionEntry.MovingFieldsOf(entries.Span) is [_, ..] moving)
        {
            _entries = AsRun(moving);
        }

        if (!outcome.Applied)
        {
            var refusal = FindRefusal();
            StoreMetrics.CountRefusals(entries.Span[refusal.Position].Layout.Name);
            RefusedAt = refusal.Position;
            RefusedBy = refusal.By;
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
                StepCompiler.Replay(earlier.Steps.Span, record, _time, exists: true);
            }
        }

        var before = codec.Decode(record);
        StepCompiler.Replay(entry.Steps.Span, record, _time, exists: true);
        return new(before, codec.Decode(record), RefusedBy: null);
    }

    private TransactionEntry[] AsRun(FieldLayout[] moving) =>
        Array.ConvertAll(_entries.ToArray(), entry =>
            entry with
            {
                Steps = Spelling.AsRun(entry.Steps.Span, moving, Found(entry), _outcome.FirstRun),
            }
        );

    private (int Position, string By) FindRefusal()
    {
        var records = new byte[_entries.Length][];
        var isWritten = new bool[_entries.Length];
        for (var position = 0; position < _entries.Length; position++)
        {
            var entry = _entries.Span[position];
            var record = records[entry.Record] ??= Found(entry);
            var exists = isWritten[entry.Record] || _outcome.Existed(entry.Record);
            if (StepCompiler.Replay(entry.Steps.Span, record, _time, exists) is { } refusedBy)
            {
                return (position, refusedBy);
            }

            isWritten[entry.Record] |= StepCompiler.WriteBits(entry.Steps.Span);
        }

        return (0, UpdateResults.EarlierRule);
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
