using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>An integer field, which can also be incremented.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
public sealed class NumberField<TRecord, TValue> : OrderedField<TRecord, TValue>
    where TValue : struct
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public NumberField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    /// <summary>Adds an amount, which may be negative, under the field's policy. Returns the new value.</summary>
    /// <exception cref="BitfieldOverflowException">
    /// The policy is <see cref="Overflow.Fail"/> and the result does not fit.
    /// </exception>
    [OverloadResolutionPriority(1)] // A last argument of "default" is a token, not Overflow.Wrap.
    public Task<TValue> IncrementAsync(RecordId id, long by, CancellationToken cancellationToken = default) =>
        Access.IncrementAsync(id, Index, by, overflow: null, cancellationToken);

    /// <summary>Adds an amount under the given policy. Returns the new value.</summary>
    /// <exception cref="BitfieldOverflowException">
    /// The policy is <see cref="Overflow.Fail"/> and the result does not fit.
    /// </exception>
    public Task<TValue> IncrementAsync(
        RecordId id,
        long by,
        Overflow overflow,
        CancellationToken cancellationToken = default
    ) => Access.IncrementAsync(id, Index, by, overflow, cancellationToken);

    /// <summary>
    /// Adds an amount and returns the new value, or changes nothing and returns null where it would
    /// overflow, whatever the field's policy.
    /// </summary>
    public Task<TValue?> TryIncrementAsync(RecordId id, long by, CancellationToken cancellationToken = default) =>
        Access.TryIncrementAsync<long, TValue>(id, Index, by, cancellationToken);
}
