namespace BitfieldMapper;

/// <summary>
/// A batch stopped partway, for the reason in <see cref="Exception.InnerException"/>.
/// Each entry's position is in exactly one of the four lists.
/// </summary>
public sealed class BitfieldBatchException : BitfieldException
{
    internal BitfieldBatchException(int[] applied, int[] refused, int[] notSent, int[] unknown, Exception cause)
        : base(
            $"The batch stopped with {applied.Length} entries applied, {refused.Length} refused, {notSent.Length} not sent "
                + $"and {unknown.Length} unknown. {cause.Message}",
            cause
        )
    {
        Applied = applied;
        Refused = refused;
        NotSent = notSent;
        Unknown = unknown;
    }

    /// <summary>The entries that were applied.</summary>
    public IReadOnlyList<int> Applied { get; }

    /// <summary>The entries that a guard or <see cref="Overflow.Fail"/> refused.</summary>
    public IReadOnlyList<int> Refused { get; }

    /// <summary>
    /// The entries that are safe to run again: never sent, or in a command that the server rejected whole.
    /// </summary>
    public IReadOnlyList<int> NotSent { get; }

    /// <summary>The entries that got no result, and may or may not have been applied.</summary>
    public IReadOnlyList<int> Unknown { get; }
}
