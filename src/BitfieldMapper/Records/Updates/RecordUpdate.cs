using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// Guards and writes that apply to one record in order, all or nothing. Each generated method appends a step and
/// returns this update. Once built, an update can be reused and shared between threads. It holds at most 10,000 steps.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
public abstract class RecordUpdate<TRecord>
{
    private readonly RecordCodec<TRecord> _codec;

    // Steps are only ever appended, so whoever has taken them keeps those that there were.
    private Step[] _steps = [];
    private int _count;
    private Change? _compiled;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected RecordUpdate(RecordCodec<TRecord> codec) => _codec = codec;

    /// <summary>Works out, without a server, what the update would do to a stored record.</summary>
    /// <remarks>Refilling and resetting counts go by the system's clock.</remarks>
    public UpdateResult<TRecord> ApplyTo(TRecord record) => ApplyTo(record, DateTimeOffset.UtcNow);

    /// <summary>Works out, without a server, what the update would do to a stored record at a moment.</summary>
    public UpdateResult<TRecord> ApplyTo(TRecord record, DateTimeOffset now)
    {
        var bytes = _codec.EncodeUnbounded(record);
        var before = _codec.Decode(bytes);
        var refusedBy = StepCompiler.Replay(
            _codec.Layout.HasMoves ? MovingSteps.Follow(Steps.Span, bytes) : Steps.Span,
            bytes,
            BitfieldStore.ToStoredTime(now),
            exists: true
        );
        return refusedBy is null
            ? new(before, _codec.Decode(bytes), RefusedBy: null)
            : UpdateResult<TRecord>.Refused(new(before), refusedBy);
    }

    /// <summary>The update as one plain BITFIELD, for another client to send.</summary>
    /// <remarks>Where a lone failing increment is refused, Redis still creates a missing key, as zeros.</remarks>
    /// <exception cref="InvalidOperationException">
    /// The update needs the time, initial values or an expiry; it names a moving field, or writes a journaled one; one
    /// BITFIELD could not be all or nothing; or the record is packed and needs an id.
    /// </exception>
    public BitfieldCommand ToCommand() => ToCommandAt(_codec.Layout.StartOf(null));

    /// <summary>
    /// The update as one plain BITFIELD on the key that holds a record, at that record's offsets if it is packed.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// The update needs the time, initial values or an expiry; it names a moving field, or
    /// writes a journaled one; or one BITFIELD could not be all or nothing.
    /// </exception>
    public BitfieldCommand ToCommand(RecordId id) => ToCommandAt(_codec.Layout.StartOf(id));

    internal ReadOnlyMemory<Step> Steps => _steps.AsMemory(0, _count);

    internal string? Note { get; set; }

    internal bool DependsOnTime { get; private set; }

    /// <summary>The clock is read only where a step or a revision needs it.</summary>
    internal long TimeFor(BitfieldStore store) => DependsOnTime || _codec.Layout.Revision is not null ? store.Now : 0;

    internal Change Compile(long now) =>
        DependsOnTime
            ? StepCompiler.Compile(_codec.Layout, Steps.Span, now)
            : _compiled ??= StepCompiler.Compile(_codec.Layout, Steps.Span, now);

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, int index, T value) =>
        Append(field.ValueStep(StepKind.Set, index, value));

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, T[] values)
    {
        field.Validate(values);
        Append([.. values.Select((value, index) => field.ValueStep(StepKind.Set, index, value))]);
    }

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddIncrement<T>(FieldCodec<T> field, int index, long by, Overflow? overflow) =>
        Append(field.IncrementStep(index, by, overflow));

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddGuard<T>(FieldCodec<T> field, int index, T min, T max)
    {
        // Null at one end leaves that end open. At both, it is the value to require.
        var lowest = min is null && max is not null ? Int128.MinValue : field.ToNumber(min);
        var highest = max is null && min is not null ? Int128.MaxValue : field.ToNumber(max);
        if (lowest > highest)
        {
            throw new ArgumentOutOfRangeException(
                nameof(min),
                $"The guard on {_codec.Layout.Name}.{field.Layout.Name} has its minimum above its maximum."
            );
        }

        var required = ValueRange.Between(lowest, highest);
        Append(new Step(StepKind.Require, field.Layout, field.Checked(index), required.Min, required.Max));
    }

    internal void Append(params ReadOnlySpan<Step> steps)
    {
        if (_count + steps.Length > RecordLimits.MaxUpdateSteps)
        {
            throw new InvalidOperationException(
                $"An update of {_codec.Layout.Name} holds at most {RecordLimits.MaxUpdateSteps} steps, and each array element is one."
            );
        }

        if (_count + steps.Length > _steps.Length)
        {
            Array.Resize(ref _steps, Math.Max(2, 2 * _count + steps.Length));
        }

        steps.CopyTo(_steps.AsSpan(_count));
        _count += steps.Length;
        DependsOnTime |= BitfieldMapper.Steps.DependOnTime(steps);
        _compiled = null;
    }

    private BitfieldCommand ToCommandAt(int start)
    {
        if (MovingSteps.FieldsOf(Steps.Span) is [var moving, ..])
        {
            throw new InvalidOperationException(
                $"{_codec.Layout.Name}.{moving.Name} is moving, and one BITFIELD cannot tell which place holds its value. Run this update with UpdateAsync."
            );
        }

        if (BitfieldMapper.Steps.WriteJournaledField(Steps.Span))
        {
            throw new InvalidOperationException(
                $"This update of {_codec.Layout.Name} writes a journaled field, and one BITFIELD would leave no entry. Run it with UpdateAsync."
            );
        }

        if (_codec.Layout.Revision is not null)
        {
            throw new InvalidOperationException(
                $"{_codec.Layout.Name} has a source, and one BITFIELD would neither load it nor get it saved. Run this update with UpdateAsync."
            );
        }

        var change = Compile(now: 0);
        if (DependsOnTime || change.Creation is not null || change.Expiry != Expiry.Keep)
        {
            throw new InvalidOperationException(
                $"This update of {_codec.Layout.Name} needs the time, initial values or an expiry, which one BITFIELD does not have. Run it with UpdateAsync."
            );
        }

        var instructions = StepCompiler.InstructionsOf(Steps.Span);
        var isLoneIncrement = change.Requires == Presence.Any && instructions is [{ Operation.Writes: true }];
        if (change.CanBeRefused && !isLoneIncrement)
        {
            throw new InvalidOperationException(
                $"This update of {_codec.Layout.Name} can be refused, and one BITFIELD would still apply the rest of it. Run it with UpdateAsync."
            );
        }

        return new(
            instructions
                .Select(instruction => instruction.Operation.MovedBy(start))
                .Where(operation => operation.Writes)
        );
    }
}
