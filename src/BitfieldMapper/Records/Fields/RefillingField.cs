using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// A count that refills, by the clock of the store's
/// <see cref="BitfieldStoreOptions.TimeProvider"/>.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
public sealed class RefillingField<TRecord>
    : Field<TRecord, RefillingCount>,
        IRankedField<TRecord, long>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public RefillingField(BitfieldRepository<TRecord> repository, FieldCodec<RefillingCount> codec)
        : base(repository, codec) { }

    BitfieldRepository<TRecord> IRankedField<TRecord, long>.Repository => Owner;

    RankedValues<long> IRankedField<TRecord, long>.Values => RankedValues.Counts;

    /// <summary>Takes an amount if it is all there, and otherwise changes nothing.</summary>
    /// <exception cref="ArgumentOutOfRangeException">
    /// The amount is negative, or more than the field ever holds.
    /// </exception>
    public async Task<SpendResult> TrySpendAsync(
        RecordId id,
        long amount,
        CancellationToken cancellationToken = default
    )
    {
        var now = Access.Table.Store.Now;
        var fullAt =
            now
            + (await SpendAsync(id, amount, now, cancellationToken).ConfigureAwait(false))!.Value;
        var refill = Layout.Refill!;
        var count = refill.CountAt(fullAt, now);
        if (count >= amount)
        {
            return new(Spent: true, count - amount, TimeSpan.Zero);
        }

        StoreMetrics.CountRefusals(Access.Codec.Record);
        return new(
            Spent: false,
            count,
            TimeSpan.FromMilliseconds(refill.WaitFor(amount, fullAt, now))
        );
    }

    /// <summary>Gives an amount, up to the maximum, and returns the new count.</summary>
    /// <remarks>
    /// Less than the maximum takes exactly that amount's time off the moment of being full,
    /// whatever the clock says. The maximum or more always fills the count, also one that a clock
    /// far ahead or a tightened rule has left below empty.
    /// </remarks>
    /// <exception cref="ArgumentOutOfRangeException">The amount is negative.</exception>
    public async Task<long> RestoreAsync(
        RecordId id,
        long amount,
        CancellationToken cancellationToken = default
    )
    {
        var now = Access.Table.Store.Now;
        var change = FieldChange.For(Access.Table.Layout, Steps.Restore(Layout, amount), now);
        var outcome = await Access
            .Table.Backend.RunAsync(new([change.At(Access.Table.Locate(id))]), cancellationToken)
            .ConfigureAwait(false);
        change.Change.WriteTo(outcome.Found.Span);
        return Layout.ValueAt(change.Read(outcome.Found.Span), now);
    }

    /// <summary>Gives the milliseconds that there were until the count was full.</summary>
    private ValueTask<long?> SpendAsync(
        RecordId id,
        long amount,
        long now,
        CancellationToken cancellationToken
    )
    {
        var table = Access.Table;
        var step = Steps.Spend(table.Layout.Name, Layout, amount);
        var address = table.Locate(id);

        // The plain form is never refused on a missing key, and needs the room that a clock past
        // the span gives.
        if (table.Layout.Creation is null && amount > 0 && now > Layout.Refill!.Span)
        {
            var plain = FieldChange.ForPlainSpend(Layout, amount, now);
            return table.Backend.RunForReplyAsync(
                plain.At(address),
                operation: 0,
                cancellationToken
            );
        }

        return SpendCheckedAsync(
            address,
            FieldChange.For(table.Layout, step, now),
            now,
            cancellationToken
        );
    }

    private async ValueTask<long?> SpendCheckedAsync(
        RecordAddress address,
        FieldChange change,
        long now,
        CancellationToken cancellationToken
    )
    {
        var outcome = await Access
            .Table.Backend.RunAsync(new([change.At(address)]), cancellationToken)
            .ConfigureAwait(false);
        return change.Read(outcome.Found.Span) - now;
    }
}
