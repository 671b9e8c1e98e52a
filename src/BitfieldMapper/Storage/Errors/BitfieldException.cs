namespace BitfieldMapper;

/// <summary>
/// The base of this library's exceptions. Bad arguments throw <see cref="ArgumentException"/>
/// instead, before anything is sent.
/// </summary>
public class BitfieldException : Exception
{
    internal BitfieldException(string message, Exception? innerException = null)
        : base(message, innerException) { }
}
