using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>One element of one field in the store; a single value is element 0.</summary>
/// <remarks>
/// Without a rule to keep, a call is one BITFIELD subcommand. Each is prepared outside its state
/// machine, which keeps the task that it returns small.
/// </remarks>
internal sealed class FieldAccess<T>(BitfieldRepository repository, FieldCodec<T> codec)
{
    private readonly FieldLayout _field = codec.Layout;

    // Most callers repeat one step, such as a heal of 50. A busy limiter repeats it within one
    // millisecond.
    private Compiled? _latest;

    public RecordTable Table { get; } = repository.Table;

    public FieldCodec<T> Codec => codec;

    public async Task<T> GetAsync(RecordId id, int index, CancellationToken cancellationToken)
    {
        var reply = await ReadAsync(id, codec.Checked(index), cancellationToken).ConfigureAwait(false);
        return codec.FromBits(reply!.Value);
    }

    /// <summary>Returns the old value.</summary>
    public Task<T> SetAsync(RecordId id, int index, T value, CancellationToken cancellationToken) =>
        ChangeAsync(id, StepKind.Set, index, value, cancellationToken);

    /// <summary>For a step that nothing can refuse. Returns the old value for a set, and else the new one.</summary>
    public async Task<T> ChangeAsync(
        RecordId id,
        StepKind kind,
        int index,
        T value,
        CancellationToken cancellationToken
    )
    {
        var reply = await WriteAsync(id, codec.ValueStep(kind, index, value), cancellationToken).ConfigureAwait(false);
        return codec.FromBits(reply!.Value);
    }

    public async Task<T> IncrementAsync<TAmount>(
        RecordId id,
        int index,
        TAmount by,
        Overflow? overflow,
        CancellationToken cancellationToken
    )
        where TAmount : struct
    {
        var reply = await WriteAsync(id, codec.IncrementStep(index, by, overflow), cancellationToken)
            .ConfigureAwait(false);
        return StoreMetrics.Observe(codec.Record, reply) is { } bits ? codec.FromBits(bits) : throw Overflowed(id, by);
    }

    /// <summary>The result is <typeparamref name="T"/> without its null, or a long for a nullable integer.</summary>
    public async Task<TResult?> TryIncrementAsync<TAmount, TResult>(
        RecordId id,
        int index,
        TAmount by,
        CancellationToken cancellationToken
    )
        where TAmount : struct
        where TResult : struct
    {
        var reply = await WriteAsync(id, codec.IncrementStep(index, by, Overflow.Fail), cancellationToken)
            .ConfigureAwait(false);
        if (StoreMetrics.Observe(codec.Record, reply) is not { } bits)
        {
            return null;
        }

        return codec.FromBits(bits) is TResult value ? value : (TResult)(object)NullShift.Undo(bits);
    }

    public BitfieldOverflowException Overflowed(RecordId id, object by) =>
        new(Table.Locate(id).Key, _field.Name, by, _field.DescribeBounds());

    /// <summary>
    /// Replies as BITFIELD would: with the old number for a set, else the new one, or null for a refusal.
    /// </summary>
    public ValueTask<long?> WriteAsync(RecordId id, in Step step, CancellationToken cancellationToken)
    {
        var (key, start) = Table.Locate(id);
        if (StepCompiler.AsOperation(Table.Layout, step) is { } operation)
        {
            return Table.Backend.IncrementAsync(key, operation.MovedBy(start), cancellationToken);
        }

        if (step.Moves)
        {
            return RunMovingAsync(new(key, start), step, cancellationToken);
        }

        return RunAsync(
            new(key, start),
            ChangeFor(step, step.DependsOnTime ? Table.Store.Now : 0),
            repliesWithOld: step.Kind == StepKind.Set,
            cancellationToken
        );
    }

    public FieldChange ChangeFor(in Step step, long now)
    {
        var latest = _latest;
        if (latest is null || latest.Step != step || latest.Now != now)
        {
            latest = new(step, now, FieldChange.For(Table.Layout, step, now));
            _latest = latest;
        }

        return latest.Change;
    }

    private ValueTask<long?> ReadAsync(RecordId id, int index, CancellationToken cancellationToken)
    {
        if (!Table.Layout.ReadsMissingAsZeros || _field.Moves(index))
        {
            return ReadFromRecordAsync();
        }

        var (key, start) = Table.Locate(id);
        return Table.Backend.ExecuteAsync(key, _field.Get(index).MovedBy(start), cancellationToken);

        async ValueTask<long?> ReadFromRecordAsync() =>
            _field.Read(await Table.ReadAsync(id, cancellationToken).ConfigureAwait(false), index);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<long?> RunAsync(
        RecordAddress address,
        FieldChange change,
        bool repliesWithOld,
        CancellationToken cancellationToken
    )
    {
        var target = change.At(Table, address);
        if (change.EndsWithNewValue)
        {
            var last = change.Change.Operations.Length - 1;
            var reply = await Table.Backend.RunForReplyAsync(target, last, cancellationToken).ConfigureAwait(false);
            return reply.AnyFailed ? null : reply.Value;
        }

        var outcome = await Table.Backend.RunAsync(new([target]), cancellationToken).ConfigureAwait(false);
        if (!outcome.Applied)
        {
            return null;
        }

        return repliesWithOld ? change.Before(outcome) : change.After(outcome);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<long?> RunMovingAsync(RecordAddress address, Step step, CancellationToken cancellationToken)
    {
        var plan = new MovingPlan(
            [new(Table, address, new[] { step })],
            Table.Store.Now,
            receipt: null,
            cancellationToken
        );
        var outcome = await plan.RunAsync().ConfigureAwait(false);
        if (!outcome.Applied)
        {
            // Nothing but the old limits refuses another kind of step.
            return step.Kind == StepKind.Increment
                ? null
                : throw new ArgumentOutOfRangeException(null, _field.DescribeMisfit(codec.Record, step.Value));
        }

        var record = outcome.Found.Span;
        if (step.Kind != StepKind.Set)
        {
            plan.Targets[0].Change.WriteTo(record);
        }

        return _field.Read(record, step.Index);
    }

    private sealed record Compiled(Step Step, long Now, FieldChange Change);
}
