namespace BitfieldMapper;

internal static class Receipts
{
    /// <summary>Checks a user's token and its life.</summary>
    public static Receipt For(
        string token,
        TimeSpan keepFor,
        StepFingerprint fingerprint,
        long? time
    )
    {
        if (UserText.RequireWellFormed(token, nameof(token)).Length is 0 or > RecordId.MaxLength)
        {
            throw new ArgumentException(
                $"A token has 1 to {RecordId.MaxLength} characters, not {token.Length}.",
                nameof(token)
            );
        }

        return new(token, fingerprint.ToBytes(), Expiry.Checked(keepFor).Duration!.Value, time);
    }

    /// <summary>
    /// The same for steps on moving fields, which each stage spells in its own way.
    /// </summary>
    public static Receipt ForMoving(
        string token,
        TimeSpan keepFor,
        ReadOnlyMemory<Step> steps,
        long? time
    ) =>
        ForMoving(
            token,
            keepFor,
            MovingSteps.FieldsOf(steps.Span),
            fingerprint => fingerprint.Add(steps.Span),
            time
        );

    public static Receipt ForMoving(
        string token,
        TimeSpan keepFor,
        FieldLayout[] moving,
        Func<StepFingerprint, StepFingerprint> addSteps,
        long? time
    )
    {
        var fingerprints = Spelling.AllOf(moving).Select(spelling => addSteps(new(spelling)));
        return For(token, keepFor, fingerprints.First(), time) with
        {
            OtherFingerprints = fingerprints.Skip(1).Select(other => other.ToBytes()),
        };
    }
}
