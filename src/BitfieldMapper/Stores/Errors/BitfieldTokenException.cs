namespace BitfieldMapper;

/// <summary>
/// A token for an exactly-once update was already used for a different update of that record.
/// Nothing was changed.
/// </summary>
public sealed class BitfieldTokenException : BitfieldException
{
    internal BitfieldTokenException(StoreKey key, string token)
        : base(
            $"The token {UserText.Quote(token)} was already used for a different update of the {key}. Use a new token for each update."
        ) { }
}
