namespace BitfieldMapper;

/// <summary>Stores a member whose type has <see cref="BitfieldGroupAttribute"/>, or an array of such a type.</summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class BitsAtAttribute : Attribute
{
    /// <summary>Stores the group at a bit number.</summary>
    /// <param name="offset">The group's first bit.</param>
    public BitsAtAttribute(long offset) => Offset = offset;

    /// <summary>Leaves the offset to a code fix. It is an error until that has run.</summary>
    public BitsAtAttribute() { }

    /// <summary>Where the group starts.</summary>
    public long Offset { get; }

    /// <inheritdoc cref="BitsAttribute.Length"/>
    public int Length { get; set; }

    /// <inheritdoc cref="BitsAttribute.IndexedBy"/>
    public Type? IndexedBy { get; set; }
}
