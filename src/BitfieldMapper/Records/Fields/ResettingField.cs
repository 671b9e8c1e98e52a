using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A count that resets, by the clock of the store's <see cref="BitfieldStoreOptions.TimeProvider"/>.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
public sealed class ResettingField<TRecord> : Field<TRecord, ResettingCount>, IRankedField<TRecord, long>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ResettingField(BitfieldRepository<TRecord> repository, FieldCodec<ResettingCount> codec)
        : base(repository, codec) { }

    BitfieldRepository<TRecord> IRankedField<TRecord, long>.Repository => Owner;

    RankedValues<long> IRankedField<TRecord, long>.Values => RankedValues.Counts;

    /// <summary>The same field under another schedule. Nothing is stored or sent.</summary>
    /// <exception cref="ArgumentException">
    /// The field cannot keep the schedule's maximum, or the record would expire within a period.
    /// </exception>
    public ResettingField<TRecord> With(ResetSchedule schedule) => new(Owner, FieldCodecs.With(Access.Codec, schedule));

    /// <summary>Adds an amount to this period's count, under the field's policy. Returns the new count.</summary>
    /// <exception cref="BitfieldOverflowException">
    /// The policy is <see cref="Overflow.Fail"/> and the result does not fit.
    /// </exception>
    public async Task<long> IncrementAsync(RecordId id, long by, CancellationToken cancellationToken = default) =>
        await CountAsync(id, by, overflow: null, cancellationToken).ConfigureAwait(false)
        ?? throw Access.Overflowed(id, by);

    /// <summary>
    /// Adds an amount and returns the new count, or changes nothing and returns null where it would not fit.
    /// </summary>
    public Task<long?> TryIncrementAsync(RecordId id, long by, CancellationToken cancellationToken = default) =>
        CountAsync(id, by, Overflow.Fail, cancellationToken);

    private async Task<long?> CountAsync(RecordId id, long by, Overflow? overflow, CancellationToken cancellationToken)
    {
        var reply = await Access
            .WriteAsync(id, Access.Codec.IncrementStep(0, by, overflow), cancellationToken)
            .ConfigureAwait(false);
        return StoreMetrics.Observe(Access.Codec.Record, reply) is { } bits ? Layout.Reset!.CountOf(bits) : null;
    }
}
