using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A number, date or time, which can also keep a best value.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
public class OrderedField<TRecord, TValue> : Field<TRecord, TValue>, IRankedField<TRecord, TValue>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public OrderedField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    BitfieldRepository<TRecord> IRankedField<TRecord, TValue>.Repository => Owner;

    RankedValues<TValue> IRankedField<TRecord, TValue>.Values => new(Access.Codec.FromBits, Access.Codec.ToNumber);

    /// <summary>
    /// Keeps the greater of the stored value and this one, and returns it. A stored null gives way to any value.
    /// </summary>
    /// <exception cref="ArgumentException">The value does not fit, or is null. Nothing is sent.</exception>
    public Task<TValue> RaiseAsync(RecordId id, TValue value, CancellationToken cancellationToken = default) =>
        Access.ChangeAsync(id, StepKind.Raise, Index, value, cancellationToken);

    /// <summary>
    /// Keeps the lesser of the stored value and this one, and returns it. A stored null gives way to any value.
    /// </summary>
    /// <remarks>Zero is a value like any other, so a best time needs an <c>Initial</c> or a nullable type.</remarks>
    /// <exception cref="ArgumentException">The value does not fit, or is null. Nothing is sent.</exception>
    public Task<TValue> LowerAsync(RecordId id, TValue value, CancellationToken cancellationToken = default) =>
        Access.ChangeAsync(id, StepKind.Lower, Index, value, cancellationToken);
}
