namespace BitfieldMapper;

/// <summary>The input of an import is not valid.</summary>
public sealed class BitfieldImportException : BitfieldException
{
    internal BitfieldImportException(long line, string cause, Exception? innerException = null)
        : base($"Line {line}: {UserText.Escape(cause)}", innerException) => Line = line;

    /// <summary>The line of the mistake, counted from 1.</summary>
    public long Line { get; }
}
