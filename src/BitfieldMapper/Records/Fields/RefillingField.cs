using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// A count that refills, by the clock of the store's <see cref="BitfieldStoreOptions.TimeProvider"/>.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
public sealed class RefillingField<TRecord> : Field<TRecord, RefillingCount>, IRankedField<TRecord, long>
{
    // Most callers have the same plan, and so their limiters can share one field.
    private RefillingField<TRecord>? _latestChosen;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public RefillingField(BitfieldRepository<TRecord> repository, FieldCodec<RefillingCount> codec)
        : base(repository, codec) { }

    BitfieldRepository<TRecord> IRankedField<TRecord, long>.Repository => Owner;

    RankedValues<long> IRankedField<TRecord, long>.Values => RankedValues.Counts;

    /// <summary>The same field under another maximum and rate. Nothing is stored or sent.</summary>
    /// <exception cref="ArgumentException">The record would expire before a count had refilled.</exception>
    public RefillingField<TRecord> With(RefillRate rate)
    {
        var chosen = _latestChosen;
        if (chosen is null || chosen.Layout.Refill != rate)
        {
            chosen = new(Owner, FieldCodecs.With(Access.Codec, rate));
            _latestChosen = chosen;
        }

        return chosen;
    }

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
        var table = Access.Table;
        var now = table.Store.Now;
        var change = Access.ChangeFor(Steps.Spend(table.Layout.Name, Layout, amount), now);
        var target = change.At(table, table.Locate(id));
        long fullAt;
        bool spent;
        if (target.Change.IsPlain)
        {
            var reply = await table
                .Backend.RunForReplyAsync(target, StepCompiler.TimeUntilFull, cancellationToken)
                .ConfigureAwait(false);
            fullAt = now + reply.Value;
            spent = !reply.AnyFailed;
        }
        else
        {
            var outcome = await table.Backend.RunAsync(new([target]), cancellationToken).ConfigureAwait(false);
            fullAt = change.Before(outcome);
            spent = outcome.Applied;
        }

        var refill = Layout.Refill!;
        var count = refill.CountAt(fullAt, now);
        if (spent)
        {
            return new(Spent: true, count - amount, TimeSpan.Zero);
        }

        StoreMetrics.CountRefusals(Access.Codec.Record);
        return new(Spent: false, count, TimeSpan.FromMilliseconds(refill.WaitFor(amount, fullAt, now)));
    }

    /// <summary>Gives an amount, up to the maximum, and returns the new count.</summary>
    /// <remarks>
    /// Less than the maximum takes exactly that amount's time off the moment of being full,
    /// whatever the clock says. The maximum or more always fills the count, also one that a clock
    /// far ahead or a tightened rule has left below empty.
    /// </remarks>
    /// <exception cref="ArgumentOutOfRangeException">The amount is negative.</exception>
    public async Task<long> RestoreAsync(RecordId id, long amount, CancellationToken cancellationToken = default)
    {
        var table = Access.Table;
        var now = table.Store.Now;
        var change = Access.ChangeFor(Steps.Restore(Layout, amount), now);
        var outcome = await table
            .Backend.RunAsync(new([change.At(table, table.Locate(id))]), cancellationToken)
            .ConfigureAwait(false);
        return Layout.ValueAt(change.After(outcome), now);
    }
}
