namespace BitfieldMapper;

/// <summary>
/// The second deploy of a move: the field's <see cref="BitsAttribute"/> is its new place, and a
/// write first moves a value that is still in the old one. Remove it after <c>FinishMovesAsync</c>.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class MovedFromAttribute : Attribute
{
    /// <summary>Names the old place, with an offset given as text.</summary>
    /// <param name="type">The old type.</param>
    /// <param name="offset">A bit number, or <c>"#n"</c> for n times the old width.</param>
    public MovedFromAttribute(string type, string offset)
    {
        Type = type;
        Offset = offset;
    }

    /// <summary>Names the old place, with a bit number.</summary>
    /// <param name="type">The old type.</param>
    /// <param name="offset">The first of the old bits.</param>
    public MovedFromAttribute(string type, long offset)
        : this(type, FormattableString.Invariant($"{offset}")) { }

    /// <summary>The old type of the field, or of each element.</summary>
    public string Type { get; }

    /// <summary>Where the old place starts.</summary>
    public string Offset { get; }

    /// <summary>The old length of an array that has grown.</summary>
    public int Length { get; set; }
}
