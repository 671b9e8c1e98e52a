namespace BitfieldMapper;

/// <summary>
/// A token was already used for a different update or transaction, to settle it, or before its
/// record was migrated. That first call stands, and this one changed nothing.
/// </summary>
public sealed class BitfieldTokenException : BitfieldException
{
    private const string Advice =
        "The first update stands, and this one changed nothing. "
        + "If this is a retry of one that was applied, do not send it under another token: that would apply it twice.";

    internal BitfieldTokenException(StoreKey key, string token)
        : base($"The token {UserText.Quote(token)} was already used for a different update of the {key}. {Advice}") { }

    private BitfieldTokenException(string message)
        : base(message) { }

    internal static BitfieldTokenException UsedByOtherKindOfCall(StoreKey key, string token) =>
        new(
            $"The token {UserText.Quote(token)} was already used for the {key} by another kind of call. "
                + $"ExecuteUnlessDoneAsync and SettleAsync cannot share a token with UpdateOnceAsync or ExecuteOnceAsync. {Advice}"
        );

    internal static BitfieldTokenException Settled(StoreKey key, string token) =>
        new(
            $"SettleAsync has closed the token {UserText.Quote(token)} of the {key}. "
                + "No call with it was applied, and this one changed nothing. A new attempt needs a new token."
        );

    internal static BitfieldTokenException UsedBeforeMigration(StoreKey key, string token, bool? wasApplied)
    {
        var firstCall = wasApplied switch
        {
            true => "The first call was applied, so do not send it under another token.",
            false => "The first call was refused, and changed nothing either.",
            null => "The first call may have been applied, so do not send it under another token.",
        };
        return new(
            $"The token {UserText.Quote(token)} was used before the migration to the {key}. "
                + $"This call changed nothing. {firstCall}"
        );
    }
}
