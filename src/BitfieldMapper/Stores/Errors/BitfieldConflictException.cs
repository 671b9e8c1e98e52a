namespace BitfieldMapper;

/// <summary>
/// Other writers changed a record during every attempt of <c>ModifyAsync</c>, which wrote nothing.
/// </summary>
public sealed class BitfieldConflictException : BitfieldException
{
    internal BitfieldConflictException(StoreKey key, int attempts)
        : base(
            $"The {key} changed during each of {attempts} attempts, so nothing was written. An update does not conflict, and suits a busy record."
        ) { }
}
