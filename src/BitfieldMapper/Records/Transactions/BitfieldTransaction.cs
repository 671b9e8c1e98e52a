namespace BitfieldMapper;

/// <summary>
/// Updates of several records that apply in order, all or nothing, in one round trip. A later entry sees an earlier one
/// on the same record. Once built, it can be run again. Building it is not thread-safe.
/// </summary>
/// <remarks>It holds at most 128 entries, with 10,000 steps in all. On a cluster, its keys must share a slot.</remarks>
public sealed class BitfieldTransaction
{
    private const int MaxEntries = 128;

    private readonly BitfieldStore _store;

    // Entries are only ever appended, so a run keeps those that it started with.
    private TransactionEntry[] _entries = new TransactionEntry[2];
    private int _count;
    private int _records;
    private int _steps;
    private bool _hasUpdate;
    private string? _note;
    private string? _firstUpdateNote;

    internal BitfieldTransaction(BitfieldStore store) => _store = store;

    private string? ResultNote => _note ?? _firstUpdateNote;

    /// <summary>Appends an update, with the steps that it has now, and returns this transaction.</summary>
    /// <exception cref="ArgumentException">The id is not valid, or the repository is of another store.</exception>
    /// <exception cref="InvalidOperationException">The transaction is full.</exception>
    public BitfieldTransaction Update<TRecord>(
        BitfieldRepository<TRecord> repository,
        RecordId id,
        RecordUpdate<TRecord> update
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(update);
        Append(repository, repository.Table.Locate(id), update.Steps, update.Note);
        if (!_hasUpdate && _count > 1)
        {
            PutLastRecordFirst();
        }

        _hasUpdate = true;
        return this;
    }

    /// <summary>
    /// Says why the transaction is made, and returns it. The journal gives the note to the changes
    /// of each update that has none of its own.
    /// </summary>
    /// <param name="note">1 to 256 characters.</param>
    /// <exception cref="InvalidOperationException">It has another note already.</exception>
    public BitfieldTransaction WithNote(string note)
    {
        _note = Notes.Checked(note, _note);
        return this;
    }

    /// <summary>Applies every entry or none. A refusal writes nothing, and creates no key.</summary>
    /// <exception cref="BitfieldServerException">
    /// The server refused it, or its keys are in different cluster slots.
    /// </exception>
    public Task<BitfieldTransactionResult> ExecuteAsync(CancellationToken cancellationToken = default) =>
        RunAsync(receiptAt: null, cancellationToken);

    /// <summary>
    /// Like <see cref="ExecuteAsync"/>, but safe to retry after any failure: a repeat with the same
    /// token changes nothing and returns the first result, even if that was a refusal.
    /// </summary>
    /// <param name="token">Names this attempt: 1 to 1,024 characters. It belongs to the first update's record.</param>
    /// <param name="keepFor">How long the token is remembered.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="BitfieldTokenException">The token was used for something else.</exception>
    public Task<BitfieldTransactionResult> ExecuteOnceAsync(
        string token,
        TimeSpan keepFor,
        CancellationToken cancellationToken = default
    ) => RunAsync(now => ReceiptFor(_entries.AsMemory(0, _count), token, keepFor, now), cancellationToken);

    /// <summary>
    /// Like <see cref="ExecuteAsync"/>, unless a transaction with this token has been applied,
    /// whatever its steps were. The result is then applied and replayed, with that one's note and
    /// no records. A refusal does not use the token up.
    /// </summary>
    /// <remarks>
    /// So after an attempt whose outcome is unknown, a refusal is not final: that attempt may still
    /// arrive. <see cref="TransactionExtensions.SettleAsync"/> gives the final answer.
    /// </remarks>
    /// <param name="token">
    /// Names the request: 1 to 1,024 characters. It belongs to the first update's record, so a retry
    /// must start with the same record.
    /// </param>
    /// <param name="keepFor">How long the token is remembered.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="BitfieldTokenException">
    /// The token was used for <see cref="ExecuteOnceAsync"/> or <c>UpdateOnceAsync</c>.
    /// </exception>
    /// <exception cref="InvalidOperationException">The transaction has no entry.</exception>
    public async Task<BitfieldTransactionResult> ExecuteUnlessDoneAsync(
        string token,
        TimeSpan keepFor,
        CancellationToken cancellationToken = default
    )
    {
        var receipt = Receipts.ForAnySteps(token, keepFor, ResultNote);
        if (_count == 0)
        {
            throw new InvalidOperationException(
                "The transaction has no entry, and so no record that could remember its token."
            );
        }

        return await RunAsync(_ => receipt, cancellationToken).ConfigureAwait(false);
    }

    internal void Append(BitfieldRepository repository, RecordAddress address, ReadOnlyMemory<Step> steps, string? note)
    {
        if (repository.Store.Backend != _store.Backend)
        {
            throw new ArgumentException(
                $"{repository.Layout.Name} is of another store. A transaction covers one store and its prefixed views."
            );
        }

        if (_count == MaxEntries || _steps + steps.Length > RecordLimits.MaxUpdateSteps)
        {
            throw new InvalidOperationException(
                $"A transaction holds at most {MaxEntries} entries, with {RecordLimits.MaxUpdateSteps} steps in all."
            );
        }

        var record = NumberOf(repository, address);
        if (_count == _entries.Length)
        {
            Array.Resize(ref _entries, _count * 2);
        }

        _entries[_count++] = new(repository, address, steps, note, record);
        _firstUpdateNote ??= note;
        _records = Math.Max(_records, record + 1);
        _steps += steps.Length;
    }

    private static BitfieldServerException KeysApart(RecordSteps[] records, BitfieldServerException refusal)
    {
        var keys = records.Select(record => record.Address.Key.Name).Distinct().Select(UserText.Quote);
        return new(
            $"The transaction wrote nothing, because its keys are not in one cluster slot: {string.Join(", ", keys)}. "
                + "Give them one hash tag. For records of one id, write {{{id}}} for {id} in each key template. "
                + $"For any records, start the store's prefix with a tag such as {{game}}:. {refusal.Message}",
            refusal.InnerException,
            Refusal.KeysApart
        );
    }

    private static Receipt ReceiptFor(
        ReadOnlyMemory<TransactionEntry> entries,
        string token,
        TimeSpan keepFor,
        long now
    )
    {
        return TransactionEntry.MovingFieldsOf(entries.Span) is [_, ..] moving
            ? Receipts.ForMoving(token, keepFor, moving, AddEntries, now)
            : Receipts.For(token, keepFor, AddEntries(new()), now);

        StepFingerprint AddEntries(StepFingerprint fingerprint)
        {
            foreach (var entry in entries.Span)
            {
                fingerprint.Add(entry.Address).Add(entry.Steps.Span);
            }

            return fingerprint;
        }
    }

    // A token belongs to record 0. That must be the first update's, and not a calendar's key, for
    // SettleAsync and a migration to find it. A run may be using the old array.
    private void PutLastRecordFirst() =>
        _entries = Array.ConvertAll(_entries, entry => entry with { Record = (entry.Record + 1) % _records });

    private int NumberOf(BitfieldRepository repository, RecordAddress address)
    {
        foreach (ref readonly var entry in _entries.AsSpan(0, _count))
        {
            if (entry.Address.Key.Name != address.Key.Name)
            {
                continue;
            }

            if (entry.Layout != repository.Layout)
            {
                throw new ArgumentException(
                    $"The {address.Key} is also a key of {entry.Layout.Name}. A transaction takes one kind of record for each key.",
                    nameof(repository)
                );
            }

            if (entry.Address.Start == address.Start)
            {
                return entry.Record;
            }
        }

        return _records;
    }

    private async Task<BitfieldTransactionResult> RunAsync(
        Func<long, Receipt>? receiptAt,
        CancellationToken cancellationToken
    )
    {
        var entries = _entries.AsMemory(0, _count);
        var now = _store.Now;
        var note = ResultNote;
        var records = StepsOfEachRecord();
        var receipt = receiptAt?.Invoke(now);
        if (entries.IsEmpty)
        {
            return new(entries, new(applied: true), now, note);
        }

        Outcome outcome;
        try
        {
            outcome = await SendAsync(records, now, receipt, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.KeysApart)
        {
            throw KeysApart(records, error);
        }

        return outcome.FirstRun is { } first
            ? new(entries, outcome, first.Time ?? now, first.Note)
            : new(entries, outcome, now, note);
    }

    private ValueTask<Outcome> SendAsync(
        RecordSteps[] records,
        long now,
        Receipt? receipt,
        CancellationToken cancellationToken
    )
    {
        foreach (var record in records)
        {
            if (MovingPlan.IsNeeded(record, receipt))
            {
                return new MovingPlan(records, now, receipt, cancellationToken).RunAsync();
            }
        }

        var targets = new Target[records.Length];
        for (var i = 0; i < records.Length; i++)
        {
            targets[i] = records[i].Compile(now);
        }

        return _store.Backend.RunAsync(new(targets, receipt), cancellationToken);
    }

    /// <summary>Each record gets one change, made of all its entries' steps.</summary>
    private RecordSteps[] StepsOfEachRecord()
    {
        var records = new RecordSteps[_records];
        foreach (ref readonly var entry in _entries.AsSpan(0, _count))
        {
            if (records[entry.Record].Table is null)
            {
                var steps = _records == _count ? entry.Steps : StepsOf(entry.Record);
                records[entry.Record] = new(entry.Repository.Table, entry.Address, steps, NoteFor(entry));
            }
        }

        return records;
    }

    /// <summary>The journal sees one change of a record, so that can have only one note.</summary>
    private string? NoteFor(in TransactionEntry first)
    {
        if (!first.Layout.IsJournaled || _records == _count)
        {
            return first.Note ?? _note;
        }

        var record = first.Record;
        var notes = _entries
            .Take(_count)
            .Where(entry => entry.Record == record && Steps.WriteJournaledField(entry.Steps.Span))
            .Select(entry => entry.Note ?? _note)
            .Distinct()
            .ToList();
        return notes.Count <= 1
            ? notes.FirstOrDefault()
            : throw new InvalidOperationException(
                $"The transaction's updates of one record in the {first.Address.Key} have different notes, but the journal gets them as one change. "
                    + "Give them the same note, or put it on the transaction alone. Nothing was changed."
            );
    }

    private Step[] StepsOf(int record)
    {
        var steps = new List<Step>();
        var isWritten = false;
        foreach (var entry in _entries.Take(_count).Where(entry => entry.Record == record))
        {
            // Once an earlier entry has written the record, it exists.
            steps.AddRange(entry.Steps.ToArray().Where(step => !isWritten || step.Kind != StepKind.RequireExists));
            isWritten |= StepCompiler.WriteBits(entry.Steps.Span);
        }

        return [.. steps];
    }
}
