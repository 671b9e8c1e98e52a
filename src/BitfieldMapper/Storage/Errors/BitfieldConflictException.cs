namespace BitfieldMapper;

/// <summary>
/// Other writers changed a record during every attempt of <c>ModifyAsync</c>, or of a write to a
/// moving field, or Redis evicted it after every load. The call wrote nothing.
/// </summary>
public sealed class BitfieldConflictException : BitfieldException
{
    internal BitfieldConflictException(StoreKey key, int attempts, string advice)
        : base($"The {key} changed during each of {attempts} attempts, so nothing was written. {advice}") { }
}
