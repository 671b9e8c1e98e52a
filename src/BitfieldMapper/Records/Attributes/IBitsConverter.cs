namespace BitfieldMapper;

/// <summary>
/// Stores any type in a field. One instance, made by its parameterless constructor, serves all threads.
/// </summary>
/// <typeparam name="T">The member's type.</typeparam>
public interface IBitsConverter<T>
{
    /// <summary>The number to store. The library checks that it fits the field.</summary>
    long ToBits(T value);

    /// <summary>The value for a stored number. A missing key gives zero.</summary>
    T FromBits(long bits);
}
