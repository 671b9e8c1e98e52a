namespace BitfieldMapper;

internal static class Receipts
{
    /// <summary>Checks a user's token and its life.</summary>
    public static Receipt For(string token, TimeSpan keepFor, StepFingerprint fingerprint, long? time) =>
        new(Checked(token), fingerprint.ToBytes(), Checked(keepFor), time);

    /// <summary>The same for a call that is known by its token alone.</summary>
    public static Receipt ForAnySteps(string token, TimeSpan keepFor, string? note) =>
        Receipt.OfAppliedForm(Checked(token), Checked(keepFor), note);

    /// <summary>The same for closing a token.</summary>
    public static Receipt ForSettling(string token, TimeSpan keepFor) =>
        Receipt.OfSettledForm(Checked(token), Checked(keepFor));

    /// <summary>The same for steps on moving fields, which each stage fingerprints in its own way.</summary>
    public static Receipt ForMoving(string token, TimeSpan keepFor, ReadOnlyMemory<Step> steps, long? time) =>
        ForMoving(token, keepFor, MovingSteps.FieldsOf(steps.Span), fingerprint => fingerprint.Add(steps.Span), time);

    public static Receipt ForMoving(
        string token,
        TimeSpan keepFor,
        FieldLayout[] moving,
        Func<StepFingerprint, StepFingerprint> addSteps,
        long? time
    )
    {
        var fingerprints = FingerprintVariant.AllOf(moving).Select(variant => addSteps(new(variant)));
        return For(token, keepFor, fingerprints.First(), time) with
        {
            OtherFingerprints = fingerprints.Skip(1).Select(other => other.ToBytes()),
        };
    }

    private static string Checked(string token) =>
        UserText.RequireWellFormed(token, nameof(token)).Length is > 0 and <= RecordId.MaxLength
            ? token
            : throw new ArgumentException(
                $"A token has 1 to {RecordId.MaxLength} characters, not {token.Length}.",
                nameof(token)
            );

    private static TimeSpan Checked(TimeSpan keepFor) => Expiry.Checked(keepFor).Duration!.Value;
}
