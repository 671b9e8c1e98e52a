namespace BitfieldMapper;

/// <summary>What a batch did: every entry that is not in <see cref="Refused"/> was applied.</summary>
public sealed class BatchResult
{
    internal BatchResult(int count, IReadOnlyList<int> refused)
    {
        Count = count;
        Refused = refused;
    }

    /// <summary>The number of entries.</summary>
    public int Count { get; }

    /// <summary>The positions, in order, of the entries that a guard or <see cref="Overflow.Fail"/> refused.</summary>
    public IReadOnlyList<int> Refused { get; }
}
