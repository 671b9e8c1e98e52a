namespace BitfieldMapper;

/// <summary>Works out an update's result from what its plan found.</summary>
internal static class UpdateResults
{
    /// <summary>
    /// What refused a repeat's first run, where that bound has since been loosened.
    /// </summary>
    public const string EarlierRule = "an earlier rule";

    /// <summary>What refused the steps, or null, and the record's bytes before and after.</summary>
    /// <param name="layout">The record's layout.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="outcome">The plan's outcome, or what a receipt has kept of it.</param>
    /// <param name="time">
    /// The plan's time. Null for a receipt of the short form, which does not say whether it
    /// applied, and was written where no bounds were in force.
    /// </param>
    public static (string? RefusedBy, byte[] Before, byte[] After) Replay(
        RecordLayout layout,
        ReadOnlySpan<Step> steps,
        Outcome outcome,
        long? time
    )
    {
        // A build with fewer fields may have written the receipt.
        var before = BitPacking.Resize(outcome.Found.ToArray(), layout.Size);
        var after = before.ToArray();
        var refusedBy = StepCompiler.Replay(
            steps,
            after,
            time ?? 0,
            outcome.Existed(0),
            keepsBounds: time is not null
        );
        if (time is not null)
        {
            refusedBy = outcome.Applied ? null : refusedBy ?? EarlierRule;
        }

        return (refusedBy, before, refusedBy is null ? after : before);
    }

    /// <inheritdoc cref="Replay(RecordLayout, ReadOnlySpan{Step}, Outcome, long?)"/>
    public static UpdateResult<TRecord> Replay<TRecord>(
        RecordCodec<TRecord> codec,
        ReadOnlySpan<Step> steps,
        Outcome outcome,
        long? time
    )
    {
        var (refusedBy, before, after) = Replay(codec.Layout, steps, outcome, time);
        var found = codec.Decode(before);
        return new(found, refusedBy is null ? codec.Decode(after) : found, refusedBy);
    }
}
