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

    // Steps are only ever appended, so whoever has taken them keeps those that there were.
    private Step[] _steps = [];
    private int _count;
    private Change? _compiled;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected RecordUpdate(RecordCodec<TRecord> codec) => _codec = codec;

    /// <summary>Works out, without a server, what the update would do to a stored record.</summary>
    public UpdateResult<TRecord> ApplyTo(TRecord record) =>
        Replay(_codec, Steps.Span, _codec.Encode(record));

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

    internal ReadOnlyMemory<Step> Steps => _steps.AsMemory(0, _count);

    /// <summary>
    /// Works out what steps do to a record's bytes, which it uses as scratch space.
    /// </summary>
    internal static UpdateResult<TRecord> Replay(
        RecordCodec<TRecord> codec,
        ReadOnlySpan<Step> steps,
        Span<byte> record
    )
    {
        var before = codec.Decode(record);
        var refusedBy = StepCompiler.Replay(steps, record);
        return new(before, refusedBy is null ? codec.Decode(record) : before, refusedBy);
    }

    internal Change Compile() => _compiled ??= StepCompiler.Compile(_codec.Layout, Steps.Span);

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, int index, T value) =>
        Add(field.SetStep(index, value));

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddSet<T>(FieldCodec<T> field, T[] values)
    {
        field.Validate(values);
        Add([.. values.Select((value, index) => field.SetStep(index, value))]);
    }

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected void AddIncrement<T>(FieldCodec<T> field, int index, long by, Overflow? overflow) =>
        Add(field.IncrementStep(index, by, overflow));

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
                ? ValueRange.Empty
                : new((long)lowest, BitfieldType.Word.Clamp(highest));
        Add(
            new Step(
                StepKind.Require,
                field.Layout,
                field.Checked(index),
                required.Min,
                required.Max
            )
        );
    }

    private void Add(params ReadOnlySpan<Step> steps)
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
        _compiled = null;
    }

    private BitfieldCommand ToCommandAt(int start)
    {
        var writes = StepCompiler.UncheckedWrites(Steps.Span);
        if (Compile().CanBeRefused && (_count, writes) is not (1, [_]))
        {
            throw new InvalidOperationException(
                $"This update of {_codec.Layout.Name} can be refused, and one BITFIELD would still apply the rest of it. Run it with UpdateAsync."
            );
        }

        return new(writes.Select(write => write.MovedBy(start)));
    }
}
