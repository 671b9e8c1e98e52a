namespace BitfieldMapper;

/// <summary>
/// The first deploy of a move: the field stays at its <see cref="BitsAttribute"/>, and this build
/// also knows the place that it will move to. <see cref="MovedFromAttribute"/> comes next.
/// </summary>
/// <remarks>
/// Give the member a type that holds the new values. A value that has not moved keeps its old limits.
/// </remarks>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class MovingToAttribute : Attribute
{
    /// <summary>Names the new place, with an offset given as text.</summary>
    /// <param name="type">The new type, which must hold every value of the old one.</param>
    /// <param name="offset">A bit number, or <c>"#n"</c> for n times the new width.</param>
    public MovingToAttribute(string type, string offset)
    {
        Type = type;
        Offset = offset;
    }

    /// <summary>Names the new place, with a bit number.</summary>
    /// <param name="type">The new type, which must hold every value of the old one.</param>
    /// <param name="offset">The first of the new bits, which must never have been used.</param>
    public MovingToAttribute(string type, long offset)
        : this(type, FormattableString.Invariant($"{offset}")) { }

    /// <summary>The new type of the field, or of each element.</summary>
    public string Type { get; }

    /// <summary>Where the new place starts.</summary>
    public string Offset { get; }

    /// <summary>The new length of an array that grows. The member has that many elements from this deploy on.</summary>
    public int Length { get; set; }
}
