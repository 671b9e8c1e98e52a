namespace BitfieldMapper;

/// <summary>An increment under <see cref="Overflow.Fail"/> did not fit its field, which keeps its value.</summary>
public sealed class BitfieldOverflowException : BitfieldException
{
    internal BitfieldOverflowException(StoreKey key, string field, object by, string range)
        : base(
            FormattableString.Invariant(
                $"Adding {by} to {field} in the {key} would overflow: {range}. Nothing was changed."
            )
        )
    {
        Key = key.Name;
        Field = field;
    }

    /// <summary>The key, with the store's prefix.</summary>
    public string Key { get; }

    /// <summary>The field's name, or the cell of a packed array.</summary>
    public string Field { get; }
}
