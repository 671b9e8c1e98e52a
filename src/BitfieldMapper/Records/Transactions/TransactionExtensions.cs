namespace BitfieldMapper;

/// <summary>Starts transactions.</summary>
public static class TransactionExtensions
{
    /// <summary>Starts an empty transaction over records of this store, or of its prefixed views.</summary>
    public static BitfieldTransaction CreateTransaction(this BitfieldStore store)
    {
        ArgumentNullException.ThrowIfNull(store);
        return new(store);
    }
}
