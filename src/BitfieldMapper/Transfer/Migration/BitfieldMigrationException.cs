namespace BitfieldMapper;

/// <summary>
/// Some records could not be converted, or their new values do not fit. The first cause is the
/// inner exception.
/// </summary>
public sealed class BitfieldMigrationException : BitfieldException
{
    private const int CausesInMessage = 10;

    internal BitfieldMigrationException(
        long count,
        IReadOnlyList<(RecordId Id, Exception Cause)> first
    )
        : base(Describe(count, first), first[0].Cause)
    {
        Count = count;
        Ids = [.. first.Select(failure => failure.Id)];
    }

    /// <summary>How many records failed.</summary>
    public long Count { get; }

    /// <summary>The ids of the records that failed, up to the first 1,000.</summary>
    public IReadOnlyList<RecordId> Ids { get; }

    private static string Describe(long count, IReadOnlyList<(RecordId Id, Exception Cause)> first)
    {
        var causes = first
            .Take(CausesInMessage)
            .Select(failure =>
                $"- Record {UserText.Quote(failure.Id.ToString())}: {ErrorText.Of(failure.Cause)}"
            );
        return string.Join(
            '\n',
            causes.Prepend($"{count} of the records cannot be migrated, so none was:")
        );
    }
}
