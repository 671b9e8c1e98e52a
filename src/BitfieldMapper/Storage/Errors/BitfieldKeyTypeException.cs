namespace BitfieldMapper;

/// <summary>A key holds another Redis type, such as a hash. Nothing was written to it.</summary>
public sealed class BitfieldKeyTypeException : BitfieldException
{
    internal BitfieldKeyTypeException(StoreKey key, Exception? innerException = null)
        : base($"The {key} holds another Redis type (WRONGTYPE). Delete it, or use another key.", innerException) =>
        Key = key.Name;

    /// <summary>The key, with the store's prefix.</summary>
    public string Key { get; }
}
