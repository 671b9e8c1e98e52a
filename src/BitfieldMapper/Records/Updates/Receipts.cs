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
}
