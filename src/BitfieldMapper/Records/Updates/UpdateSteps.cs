using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>For generated code: appends the steps that rules need.</summary>
/// <remarks>They are not members of the update, where a name could clash with one made from a user's field.</remarks>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class UpdateSteps
{
    /// <summary>Keeps the greater value.</summary>
    public static void Raise<TRecord, T>(RecordUpdate<TRecord> update, FieldCodec<T> field, int index, T value) =>
        update.Append(field.ValueStep(StepKind.Raise, index, value));

    /// <summary>Keeps the lesser value.</summary>
    public static void Lower<TRecord, T>(RecordUpdate<TRecord> update, FieldCodec<T> field, int index, T value) =>
        update.Append(field.ValueStep(StepKind.Lower, index, value));

    /// <summary>Sets or clears flags.</summary>
    public static void WriteFlags<TRecord, T>(
        RecordUpdate<TRecord> update,
        FieldCodec<T> field,
        int index,
        T flags,
        bool set
    ) => update.Append(field.ValueStep(set ? StepKind.AddFlags : StepKind.RemoveFlags, index, flags));

    /// <summary>Requires every one of some flags to be set, or to be clear.</summary>
    public static void RequireFlags<TRecord, T>(
        RecordUpdate<TRecord> update,
        FieldCodec<T> field,
        int index,
        T flags,
        bool set
    ) => update.Append(field.ValueStep(set ? StepKind.RequireHas : StepKind.RequireLacks, index, flags));

    /// <summary>Adds an amount in the member's own units.</summary>
    public static void Increment<TRecord, T, TAmount>(
        RecordUpdate<TRecord> update,
        FieldCodec<T> field,
        int index,
        TAmount by,
        Overflow? overflow
    )
        where TAmount : struct => update.Append(field.IncrementStep(index, by, overflow));

    /// <summary>Takes from a number, which must not go below its least value.</summary>
    public static void Spend<TRecord, T, TAmount>(
        RecordUpdate<TRecord> update,
        FieldCodec<T> field,
        int index,
        TAmount amount
    )
        where TAmount : struct, IComparable<TAmount>
    {
        var number = Amounts.ToNumber(amount, field.Record, field.Layout);
        if (amount.CompareTo(default) < 0)
        {
            throw new ArgumentOutOfRangeException(
                nameof(amount),
                FormattableString.Invariant(
                    $"Spending {amount} would add to {field.Record}.{field.Layout.Name}. Spend 0 or more."
                )
            );
        }

        update.Append(field.IncrementStep(index, -number, Overflow.Fail));
    }

    /// <summary>Appends all of another update's steps, or none.</summary>
    public static void Append<TRecord>(RecordUpdate<TRecord> update, RecordUpdate<TRecord> steps) =>
        update.Append(steps.Steps.Span);

    /// <summary>Takes from a refilling count.</summary>
    public static void Spend<TRecord>(RecordUpdate<TRecord> update, FieldCodec<RefillingCount> field, long amount) =>
        update.Append(Steps.Spend(field.Record, field.Layout, amount));

    /// <summary>Gives to a refilling count, as <see cref="RefillingField{TRecord}.RestoreAsync"/> does.</summary>
    public static void Restore<TRecord>(RecordUpdate<TRecord> update, FieldCodec<RefillingCount> field, long amount) =>
        update.Append(Steps.Restore(field.Layout, amount));

    /// <summary>Requires a refilling or resetting count to lie in a range now.</summary>
    public static void RequireCount<TRecord, T>(RecordUpdate<TRecord> update, FieldCodec<T> field, long min, long max)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(min, max);
        update.Append(new Step(StepKind.RequireCount, field.Layout, 0, min, max));
    }

    /// <summary>Gives the update's entries in the journal a note.</summary>
    public static void WithNote<TRecord>(RecordUpdate<TRecord> update, string note) =>
        update.Note = Notes.Checked(note, update.Note);

    /// <summary>Requires the record's key.</summary>
    public static void RequireExists<TRecord>(RecordUpdate<TRecord> update) =>
        update.Append(new Step(StepKind.RequireExists, Field: null, 0, 0));

    /// <summary>Sets the record's expiry.</summary>
    public static void ExpireAfter<TRecord>(RecordUpdate<TRecord> update, TimeSpan timeToLive) =>
        update.Append(new Step(StepKind.ExpireAfter, Field: null, 0, Expiry.Checked(timeToLive).Milliseconds));
}
