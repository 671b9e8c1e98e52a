namespace BitfieldMapper;

/// <summary>One update of one record in a transaction.</summary>
/// <param name="Repository">The record's repository.</param>
/// <param name="Address">Where the record lives.</param>
/// <param name="Steps">The update's steps when it was added.</param>
/// <param name="Note">The update's note when it was added.</param>
/// <param name="Record">Entries on one record have the same number. Record 0 is that of the first update.</param>
internal readonly record struct TransactionEntry(
    BitfieldRepository Repository,
    RecordAddress Address,
    ReadOnlyMemory<Step> Steps,
    string? Note,
    int Record
)
{
    public RecordLayout Layout => Repository.Layout;

    public static FieldLayout[] MovingFieldsOf(ReadOnlySpan<TransactionEntry> entries)
    {
        FieldLayout[] moving = [];
        foreach (ref readonly var entry in entries)
        {
            if (entry.Layout.HasMoves)
            {
                moving = [.. moving.Union(MovingSteps.FieldsOf(entry.Steps.Span))];
            }
        }

        return moving;
    }
}
