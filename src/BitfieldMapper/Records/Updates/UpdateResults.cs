namespace BitfieldMapper;

/// <summary>Works out an update's result from what its plan found.</summary>
internal static class UpdateResults
{
    /// <summary>What refused the steps, or null, and the record's bytes before and after.</summary>
    /// <param name="layout">The record's layout.</param>
    /// <param name="steps">The steps.</param>
    /// <param name="outcome">The plan's outcome, or what a receipt has kept of it.</param>
    /// <param name="now">The plan's time.</param>
    public static (Refuser? RefusedBy, byte[] Before, byte[] After) Replay(
        RecordLayout layout,
        ReadOnlySpan<Step> steps,
        Outcome outcome,
        long now
    )
    {
        // A receipt of the short form has no time. It does not say whether its plan applied, and
        // was written where no bounds were in force.
        var time = outcome.FirstRun is { } first ? first.Time : now;

        // A build with fewer fields may have written the receipt.
        var before = BitPacking.Resize(outcome.Found.ToArray(), layout.Size);
        var after = before.ToArray();
        if (Steps.NameMovingField(steps))
        {
            steps = FingerprintVariant.AsRun(steps, MovingSteps.FieldsOf(steps), before, outcome.FirstRun);
        }

        var refusedBy = StepCompiler.Replay(steps, after, time ?? 0, outcome.Existed(0), keepsBounds: time is not null);
        if (time is not null)
        {
            refusedBy = outcome.Applied ? null : refusedBy ?? Refuser.EarlierRule;
        }

        Revisions.Replay(layout, steps, before, after, time ?? 0);
        return (refusedBy, before, refusedBy is null ? after : before);
    }
}
