using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>A fixed array of integers, whose elements can also be incremented.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The element type.</typeparam>
public sealed class NumberArrayField<TRecord, TValue> : ArrayField<TRecord, TValue>
    where TValue : struct
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public NumberArrayField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    /// <inheritdoc cref="ArrayField{TRecord, TValue}.this"/>
    public new NumberField<TRecord, TValue> this[int index] => (NumberField<TRecord, TValue>)base[index];

    /// <inheritdoc cref="NumberField{TRecord, TValue}.IncrementAsync(RecordId, long, CancellationToken)"/>
    [OverloadResolutionPriority(1)] // A last argument of "default" is a token, not Overflow.Wrap.
    public Task<TValue> IncrementAsync(
        RecordId id,
        int index,
        long by,
        CancellationToken cancellationToken = default
    ) => Access.IncrementAsync(id, index, by, overflow: null, cancellationToken);

    /// <inheritdoc cref="NumberField{TRecord, TValue}.IncrementAsync(RecordId, long, Overflow, CancellationToken)"/>
    public Task<TValue> IncrementAsync(
        RecordId id,
        int index,
        long by,
        Overflow overflow,
        CancellationToken cancellationToken = default
    ) => Access.IncrementAsync(id, index, by, overflow, cancellationToken);

    /// <inheritdoc cref="OrderedField{TRecord, TValue}.RaiseAsync"/>
    public Task<TValue> RaiseAsync(
        RecordId id,
        int index,
        TValue value,
        CancellationToken cancellationToken = default
    ) => Access.ChangeAsync(id, StepKind.Raise, index, value, cancellationToken);

    /// <inheritdoc cref="OrderedField{TRecord, TValue}.LowerAsync"/>
    public Task<TValue> LowerAsync(
        RecordId id,
        int index,
        TValue value,
        CancellationToken cancellationToken = default
    ) => Access.ChangeAsync(id, StepKind.Lower, index, value, cancellationToken);

    /// <inheritdoc cref="NumberField{TRecord, TValue}.TryIncrementAsync"/>
    public Task<TValue?> TryIncrementAsync(
        RecordId id,
        int index,
        long by,
        CancellationToken cancellationToken = default
    ) => Access.TryIncrementAsync<long, TValue>(id, index, by, cancellationToken);

    private protected override Field<TRecord, TValue> CreateElement(
        BitfieldRepository<TRecord> repository,
        FieldCodec<TValue> codec
    ) => new NumberField<TRecord, TValue>(repository, codec);
}
