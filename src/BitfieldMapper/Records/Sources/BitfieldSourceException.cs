namespace BitfieldMapper;

/// <summary>
/// An <see cref="IBitfieldSource{TRecord}"/> failed, with the inner exception. After a load, the call has changed
/// nothing. After a save, the records are still unsaved in Redis.
/// </summary>
public sealed class BitfieldSourceException : BitfieldException
{
    internal BitfieldSourceException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
