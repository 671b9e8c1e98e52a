namespace BitfieldMapper;

/// <summary>
/// A timeout or a lost connection: no answer came, so a write may or may not have been applied. The
/// library does not resend it.
/// </summary>
public sealed class BitfieldConnectionException : BitfieldException
{
    internal BitfieldConnectionException(StoreKey key, Exception innerException)
        : base(
            $"Redis did not answer for the {key}, so a write may or may not have been applied. {innerException.Message}",
            innerException
        ) { }
}
