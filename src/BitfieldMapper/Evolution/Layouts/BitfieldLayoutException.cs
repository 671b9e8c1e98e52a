namespace BitfieldMapper;

/// <summary>
/// Stored data has a layout that this build would misread, or one that it cannot understand. Nothing was changed.
/// </summary>
public sealed class BitfieldLayoutException : BitfieldException
{
    internal BitfieldLayoutException(
        string message,
        IReadOnlyList<LayoutChange> changes,
        Exception? innerException = null
    )
        : base(message, innerException) => Changes = changes;

    /// <summary>The breaking changes; empty where the recorded layout could not be read.</summary>
    public IReadOnlyList<LayoutChange> Changes { get; }
}
