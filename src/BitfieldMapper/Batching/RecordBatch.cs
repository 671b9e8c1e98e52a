namespace BitfieldMapper;

/// <summary>
/// Writes that are grouped by key, folded locally and sent as few commands, with the result of
/// making them one at a time, in order. Each call adds one entry; positions count from 0. A bad
/// argument throws and adds nothing. Not thread-safe, and not a transaction.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
public sealed class RecordBatch<TRecord>
{
    private readonly BitfieldRepository<TRecord> _repository;
    private readonly RecordLayout _layout;
    private readonly BatchQueue _queue;

    internal RecordBatch(BitfieldRepository<TRecord> repository)
    {
        _repository = repository;
        _layout = repository.Layout;
        _queue = new(repository.Table);
    }

    /// <summary>The number of entries.</summary>
    public int Count => _queue.Count;

    /// <summary>Adds an amount to a field, under the given policy or else the field's.</summary>
    public void Increment<TValue>(NumberField<TRecord, TValue> field, RecordId id, long by, Overflow? overflow = null)
        where TValue : struct
    {
        ArgumentNullException.ThrowIfNull(field);
        AddIncrement(field, id, by, overflow);
    }

    /// <inheritdoc cref="Increment{TValue}(NumberField{TRecord, TValue}, RecordId, long, Overflow?)"/>
    public void Increment<TValue, TAmount>(
        AmountField<TRecord, TValue, TAmount> field,
        RecordId id,
        TAmount by,
        Overflow? overflow = null
    )
        where TAmount : struct
    {
        ArgumentNullException.ThrowIfNull(field);
        AddIncrement(field, id, Amounts.ToNumber(by, _layout.Name, field.Layout), overflow);
    }

    /// <summary>Adds an amount to an array element, under the given policy or else the field's.</summary>
    public void Increment<TValue>(
        NumberArrayField<TRecord, TValue> field,
        RecordId id,
        int index,
        long by,
        Overflow? overflow = null
    )
        where TValue : struct
    {
        ArgumentNullException.ThrowIfNull(field);
        Add(id, field.Access.Codec.IncrementStep(index, by, overflow));
    }

    /// <summary>Writes a field.</summary>
    public void Set<TValue>(Field<TRecord, TValue> field, RecordId id, TValue value)
    {
        ArgumentNullException.ThrowIfNull(field);
        Add(id, field.Access.Codec.ValueStep(StepKind.Set, field.Index, value));
    }

    /// <summary>Writes an array element.</summary>
    public void Set<TValue>(ArrayField<TRecord, TValue> field, RecordId id, int index, TValue value)
    {
        ArgumentNullException.ThrowIfNull(field);
        Add(id, field.Access.Codec.ValueStep(StepKind.Set, index, value));
    }

    /// <summary>Writes every field of a record.</summary>
    public void Set(RecordId id, TRecord record)
    {
        var (change, steps) = _repository.Table.Writer.CompileSet(_repository.Codec.Encode(record));
        _queue.Add(id, steps, change);
    }

    /// <summary>
    /// Applies an update, with the steps that it has now, all or nothing. Counts go by the time at
    /// which <see cref="ExecuteAsync"/> is called.
    /// </summary>
    public void Update(RecordId id, RecordUpdate<TRecord> update)
    {
        ArgumentNullException.ThrowIfNull(update);
        _queue.Add(id, update.Steps, update.DependsOnTime ? null : update.Compile(now: 0), update.Note);
    }

    /// <summary>Sends the batch. It can run once.</summary>
    /// <exception cref="BitfieldBatchException">
    /// A command failed, or the token was cancelled partway. It says what became of each entry.
    /// </exception>
    public Task<BatchResult> ExecuteAsync(CancellationToken cancellationToken = default) =>
        _queue.ExecuteAsync(cancellationToken);

    private void AddIncrement<TValue>(Field<TRecord, TValue> field, RecordId id, long by, Overflow? overflow)
    {
        // Batches are built by the million, so the usual increment skips making a step.
        var codec = field.Access.Codec;
        if (overflow is null && codec.IncrementOnlyWraps)
        {
            _queue.AddWrapping(id, field.Layout.Type, field.Layout.Offset, by);
        }
        else
        {
            Add(id, codec.IncrementStep(field.Index, by, overflow));
        }
    }

    private void Add(RecordId id, in Step step)
    {
        if (StepCompiler.AsOperation(_layout, step) is { } operation)
        {
            _queue.Add(id, operation);
            return;
        }

        // Of these steps only a set can be of a count, and it brings its own moment.
        Step[] steps = [step];
        _queue.Add(id, steps, StepCompiler.Compile(_layout, steps, now: 0));
    }
}
