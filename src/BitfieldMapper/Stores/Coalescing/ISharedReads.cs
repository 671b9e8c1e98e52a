namespace BitfieldMapper;

/// <summary>Reads the keys of several callers in one command.</summary>
internal interface ISharedReads
{
    /// <summary>
    /// A key of another type gets an error at its position, and the other keys keep their values.
    /// Reading those again could show a later call's write.
    /// </summary>
    ValueTask<byte[]?[]> ReadSharedAsync(StoreKey[] keys, Exception?[] errors);
}
