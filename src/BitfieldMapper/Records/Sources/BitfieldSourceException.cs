namespace BitfieldMapper;

/// <summary>
/// An <see cref="IBitfieldSource{TRecord}"/> failed, with the inner exception. After a load, that record is
/// unchanged. After a save, the records are still unsaved in Redis.
/// </summary>
public sealed class BitfieldSourceException : BitfieldException
{
    internal BitfieldSourceException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
