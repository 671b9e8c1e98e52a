using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>A scaled number, a <see cref="TimeSpan"/> or a nullable number, which can also be incremented.</summary>
/// <remarks>An increment takes null for zero. A nullable number never wraps.</remarks>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
/// <typeparam name="TAmount">That type without its null, or <see cref="long"/> for an integer.</typeparam>
public sealed class AmountField<TRecord, TValue, TAmount> : OrderedField<TRecord, TValue>
    where TAmount : struct
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public AmountField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    /// <inheritdoc cref="NumberField{TRecord, TValue}.IncrementAsync(RecordId, long, CancellationToken)"/>
    [OverloadResolutionPriority(1)] // A last argument of "default" is a token, not Overflow.Wrap.
    public Task<TValue> IncrementAsync(RecordId id, TAmount by, CancellationToken cancellationToken = default) =>
        Access.IncrementAsync(id, Index, by, overflow: null, cancellationToken);

    /// <inheritdoc cref="NumberField{TRecord, TValue}.IncrementAsync(RecordId, long, Overflow, CancellationToken)"/>
    public Task<TValue> IncrementAsync(
        RecordId id,
        TAmount by,
        Overflow overflow,
        CancellationToken cancellationToken = default
    ) => Access.IncrementAsync(id, Index, by, overflow, cancellationToken);

    /// <inheritdoc cref="NumberField{TRecord, TValue}.TryIncrementAsync"/>
    public Task<TAmount?> TryIncrementAsync(RecordId id, TAmount by, CancellationToken cancellationToken = default) =>
        Access.TryIncrementAsync<TAmount, TAmount>(id, Index, by, cancellationToken);
}
