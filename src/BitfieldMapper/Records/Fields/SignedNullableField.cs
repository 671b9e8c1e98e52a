using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A nullable number in a signed field. Records can be ranked by it, but Redis cannot do arithmetic on it.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
public sealed class SignedNullableField<TRecord, TValue> : Field<TRecord, TValue>, IRankedField<TRecord, TValue>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public SignedNullableField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    BitfieldRepository<TRecord> IRankedField<TRecord, TValue>.Repository => Owner;

    RankedValues<TValue> IRankedField<TRecord, TValue>.Values => new(Access.Codec.FromBits, Access.Codec.ToNumber);

    /// <summary>A compile error that says why.</summary>
    [Obsolete(RecordLimits.NoArithmeticOverNull, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public Task<TValue> IncrementAsync(RecordId id, params object[] arguments) => throw new NotSupportedException();

    /// <summary>A compile error that says why.</summary>
    [Obsolete(RecordLimits.NoArithmeticOverNull, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public Task<TValue> RaiseAsync(RecordId id, params object[] arguments) => throw new NotSupportedException();

    /// <summary>A compile error that says why.</summary>
    [Obsolete(RecordLimits.NoArithmeticOverNull, error: true), EditorBrowsable(EditorBrowsableState.Never)]
    public Task<TValue> LowerAsync(RecordId id, params object[] arguments) => throw new NotSupportedException();
}
