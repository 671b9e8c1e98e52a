namespace BitfieldMapper;

/// <summary>
/// A token was already used for a different update or transaction. That first one stands, and this
/// one changed nothing.
/// </summary>
public sealed class BitfieldTokenException : BitfieldException
{
    internal BitfieldTokenException(StoreKey key, string token)
        : base(
            $"The token {UserText.Quote(token)} was already used for a different update of the {key}. "
                + "The first update stands, and this one changed nothing. "
                + "If this is a retry, do not send it under another token: that would apply it twice."
        ) { }
}
