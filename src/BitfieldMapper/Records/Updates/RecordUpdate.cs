using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// Guards and writes that apply to one record in order, all or nothing. Each generated method
/// appends a step and returns this update. Once built, an update can be reused and shared between
/// threads. It holds at most 10,000 steps.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
public abstract class RecordUpdate<TRecord>
{
    private readonly RecordCodec<TRecord> _codec;
    private readonly List<Step> _steps = [];
    private CompiledUpdate? _compiled;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected RecordUpdate(RecordCodec<TRecord> codec) => _codec = codec;

    /// <summary>Works out, without a server, what the update would do to a stored record.</summary>
    public UpdateResult<TRecord> ApplyTo(TRecord record) =>
        Compile().Replay(_codec, _codec.Encode(record));

    /// <summary>The update as one plain BITFIELD, for another client to send.</summary>
    /// <remarks>
    /// Where a lone failing increment is refused, Redis still creates a missing key, as zeros.
    /// </remarks>
    /// <exception cref="InvalidOperationException">
    /// One BITFIELD could not be all or nothing, or the record is packed and needs an id.
    /// </exception>
    public BitfieldCommand ToCommand() => ToCommandAt(_codec.Layout.StartOf(null));

    /// <summary>
    /// The update as one plain BITFIELD on the key that holds a record, at that record's offsets if
    /// it is packed.
    /// </summary>
    /// <exception cref="InvalidOperationException">
    /// One BITFIELD could not be all or nothing.
    /// </exception>
    public BitfieldCommand ToCommand(RecordId id) => ToCommandAt(_codec.Layout.StartOf(id));

    internal CompiledUpdate Compile() => _compiled ??= new(_codec.Layout, [.. _steps]);

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, int index, T value) =>
        Add(new Step(field.Set(index, value)));

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, T[] values)
    {
        field.Validate(values);
        Add([.. values.Select((value, index) => new Step(field.Set(index, value)))]);
    }

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddIncrement<T>(FieldCodec<T> field, int index, long by, Overflow? overflow) =>
        Add(new Step(field.Layout.Increment(field.Checked(index), by, overflow)));

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddGuard<T>(FieldCodec<T> field, int index, T min, T max)
    {
        var lowest = field.ToNumber(min);
        var highest = field.ToNumber(max);
        if (lowest > highest)
        {
            throw new ArgumentOutOfRangeException(
                nameof(min),
                $"The guard on {_codec.Layout.Name}.{field.Layout.Name} has its minimum above its maximum."
            );
        }

        // Only an unsigned 64-bit bound can lie past long, and then no field reaches it.
        var required =
            lowest > long.MaxValue
                ? new ValueRange(1, 0)
                : new((long)lowest, BitfieldType.Word.Clamp(highest));
        Add(new Step(field.Layout.Get(field.Checked(index)), required));
    }

    private void Add(params ReadOnlySpan<Step> steps)
    {
        if (_steps.Count + steps.Length > RecordLimits.MaxUpdateSteps)
        {
            throw new InvalidOperationException(
                $"An update of {_codec.Layout.Name} holds at most {RecordLimits.MaxUpdateSteps} steps, and each array element is one."
            );
        }

        _steps.AddRange(steps);
        _compiled = null;
    }

    private BitfieldCommand ToCommandAt(int start)
    {
        var update = Compile();
        if (update.Guard is not null && update.Steps is not [{ Operation.Writes: true }])
        {
            throw new InvalidOperationException(
                $"This update of {_codec.Layout.Name} can be refused, and one BITFIELD would still apply the rest of it. Run it with UpdateAsync."
            );
        }

        return new(update.Writes.Select(write => write.MovedBy(start)));
    }
}
