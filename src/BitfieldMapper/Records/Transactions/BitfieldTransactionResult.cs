namespace BitfieldMapper;

/// <summary>What a transaction did.</summary>
public sealed class BitfieldTransactionResult
{
    private readonly ReadOnlyMemory<TransactionEntry> _entries;
    private readonly Outcome _outcome;
    private readonly long _time;
    private readonly Refuser? _refuser;

    internal BitfieldTransactionResult(
        ReadOnlyMemory<TransactionEntry> entries,
        Outcome outcome,
        long time,
        string? note
    )
    {
        _entries = entries;
        _outcome = outcome;
        _time = time;
        Note = outcome.Applied ? note : null;
        if (HasRecords && TransactionEntry.MovingFieldsOf(entries.Span) is [_, ..] moving)
        {
            _entries = AsRun(moving);
        }

        if (!outcome.Applied)
        {
            var refusal = FindRefusal();
            StoreMetrics.CountRefusals(entries.Span[refusal.Position].Layout.Name);
            RefusedAt = refusal.Position;
            _refuser = refusal.By;
        }
    }

    /// <summary>Whether every entry was applied. Otherwise none was.</summary>
    public bool Applied => _outcome.Applied;

    /// <summary>The position, from 0, of the first entry that was refused; null if all were applied.</summary>
    public int? RefusedAt { get; }

    /// <summary>The field that refused that entry; null if all were applied.</summary>
    public string? RefusedBy => _refuser?.Name;

    /// <summary>The element that refused, if <see cref="RefusedBy"/> is an array.</summary>
    public int? RefusedIndex => _refuser?.Index;

    /// <summary>
    /// Whether the token had been used, so that this call changed nothing and this is the first call's result.
    /// </summary>
    public bool Replayed => _outcome.FirstRun is not null;

    /// <summary>
    /// The transaction's note, or else the first that one of its updates has; null after a refusal. After a replay it
    /// is the first call's for <see cref="BitfieldTransaction.ExecuteUnlessDoneAsync"/>, and null for
    /// <see cref="BitfieldTransaction.ExecuteOnceAsync"/>, whose receipt keeps none.
    /// </summary>
    public string? Note { get; }

    private bool HasRecords => !_outcome.Found.IsEmpty;

    /// <summary>
    /// An entry's record before and after that entry. After a refusal, both are the record as it is
    /// stored, and <see cref="UpdateResult{TRecord}.RefusedBy"/> is the transaction's.
    /// </summary>
    /// <exception cref="ArgumentException">There is no such entry, or it is of another record type.</exception>
    /// <exception cref="InvalidOperationException">
    /// This is a replay of <see cref="BitfieldTransaction.ExecuteUnlessDoneAsync"/>.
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

        if (!HasRecords)
        {
            throw new InvalidOperationException(
                "A replay of ExecuteUnlessDoneAsync has no records, because its receipt keeps only the note. Check Replayed first, and read the record."
            );
        }

        var record = Found(entry);
        if (_refuser is not null)
        {
            return UpdateResult<TRecord>.Refused(new(codec, record), _refuser, Replayed);
        }

        var found = entry.Layout.Revision is null ? [] : record.ToArray();
        foreach (var earlier in _entries.Span[..position])
        {
            if (earlier.Record == entry.Record)
            {
                Replay(earlier);
            }
        }

        var before = new LazyRecord<TRecord>(codec, [.. record]);
        Replay(entry);
        return new(before, new(codec, record)) { Replayed = Replayed };

        void Replay(in TransactionEntry made)
        {
            StepCompiler.Replay(made.Steps.Span, record, _time, exists: true);
            Revisions.Replay(made.Layout, made.Steps.Span, found, record, _time);
        }
    }

    private TransactionEntry[] AsRun(FieldLayout[] moving) =>
        Array.ConvertAll(_entries.ToArray(), entry =>
            entry with
            {
                Steps = FingerprintVariant.AsRun(entry.Steps.Span, moving, Found(entry), _outcome.FirstRun),
            }
        );

    private (int Position, Refuser By) FindRefusal()
    {
        if (!HasRecords)
        {
            return (0, Refuser.Settlement);
        }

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

        return (0, Refuser.EarlierRule);
    }

    /// <summary>A copy of an entry's record as the transaction found it.</summary>
    private byte[] Found(in TransactionEntry entry)
    {
        var start = 0;
        Span<bool> isCounted = stackalloc bool[entry.Record];
        foreach (ref readonly var other in _entries.Span)
        {
            if (other.Record < entry.Record && !isCounted[other.Record])
            {
                start += other.Layout.Size;
                isCounted[other.Record] = true;
            }
        }

        return _outcome.Found.Slice(start, entry.Layout.Size).ToArray();
    }
}
