namespace BitfieldMapper;

/// <summary>
/// A timeout, a lost connection, or an error that does not prove a refusal, such as a proxy's. A
/// write may or may not have been applied, and the library does not resend it.
/// </summary>
public sealed class BitfieldConnectionException : BitfieldException
{
    internal BitfieldConnectionException(StoreKey key, Exception innerException)
        : base(
            $"Redis gave no result for the {key}. If this was a write, it may or may not have been applied. {UserText.Escape(innerException.Message)}",
            innerException
        ) { }

    internal BitfieldConnectionException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
