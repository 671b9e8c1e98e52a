namespace BitfieldMapper;

/// <summary>
/// Some records could not be converted, their new values do not fit, or a moving value is in both
/// its places. The first cause is the inner exception.
/// </summary>
public sealed class BitfieldMigrationException : BitfieldException
{
    private const int CausesInMessage = 10;

    internal BitfieldMigrationException(string problem, long count, IReadOnlyList<(RecordId Id, Exception Cause)> first)
        : base(Describe(problem, count, first), first[0].Cause)
    {
        Count = count;
        Ids = [.. first.Select(failure => failure.Id)];
    }

    /// <summary>How many records failed.</summary>
    public long Count { get; }

    /// <summary>The ids of the records that failed, up to the first 1,000.</summary>
    public IReadOnlyList<RecordId> Ids { get; }

    private static string Describe(string problem, long count, IReadOnlyList<(RecordId Id, Exception Cause)> first)
    {
        var causes = first
            .Take(CausesInMessage)
            .Select(failure => $"- Record {UserText.Quote(failure.Id.ToString())}: {ErrorText.Of(failure.Cause)}");
        return string.Join('\n', causes.Prepend($"{count} of the records {problem}:"));
    }
}
