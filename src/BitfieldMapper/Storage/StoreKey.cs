namespace BitfieldMapper;

/// <summary>A key with the store's prefix already in it.</summary>
/// <param name="Name">The key.</param>
/// <param name="Owner">The record or collection that errors should name.</param>
/// <param name="FullLength">
/// If positive, the length that any BITFIELD write gives the key. Redis over-allocates a string
/// that grows write by write.
/// </param>
/// <param name="RecordLength">The size of the one record that it holds; zero for any other key.</param>
internal readonly record struct StoreKey(string Name, string? Owner = null, int FullLength = 0, int RecordLength = 0)
{
    private const int LargestSmallRecord = 256;

    /// <summary>Whether the whole value is as cheap to read as any range of it.</summary>
    public bool IsSmall => RecordLength is > 0 and <= LargestSmallRecord;

    /// <summary>A write that changes no bit and makes the key its full length.</summary>
    public Operation Reservation => Operation.Increment(BitfieldType.Bit, (FullLength * 8L) - 1, 0, Overflow.Wrap);

    public override string ToString() =>
        Owner is null ? $"key {UserText.Quote(Name)}" : $"key {UserText.Quote(Name)} of {Owner}";
}
