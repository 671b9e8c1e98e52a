namespace BitfieldMapper;

/// <summary>
/// Stores a member in a run of bits. The type and offset are a storage format: changing them misreads stored data.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class BitsAttribute : Attribute
{
    /// <summary>Stores the member at an offset given as text.</summary>
    /// <param name="type"><c>i1</c> to <c>i64</c>, or <c>u1</c> to <c>u63</c>.</param>
    /// <param name="offset">
    /// A bit number such as <c>"64"</c>, or <c>"#n"</c> for n times this field's own width.
    /// </param>
    public BitsAttribute(string type, string offset)
    {
        Type = type;
        Offset = offset;
    }

    /// <summary>Stores the member at a bit number.</summary>
    /// <param name="type"><c>i1</c> to <c>i64</c>, or <c>u1</c> to <c>u63</c>.</param>
    /// <param name="offset">The field's first bit. Bit 0 is the top bit of byte 0.</param>
    public BitsAttribute(string type, long offset)
        : this(type, FormattableString.Invariant($"{offset}")) { }

    /// <summary>Names the type, and leaves the offset to a code fix. It is an error until that has run.</summary>
    /// <param name="type"><c>i1</c> to <c>i64</c>, or <c>u1</c> to <c>u63</c>.</param>
    public BitsAttribute(string type)
        : this(type, "") { }

    /// <summary>The field's type, or each element's.</summary>
    public string Type { get; }

    /// <summary>Where the field starts.</summary>
    public string Offset { get; }

    /// <summary>The field's policy. By default, the record's.</summary>
    public Overflow Overflow { get; set; }

    /// <summary>The number of elements of an array member, which are stored one after another.</summary>
    public int Length { get; set; }

    /// <summary>An enum whose numbers are the array's indexes. The array still needs <see cref="Length"/>.</summary>
    public Type? IndexedBy { get; set; }

    /// <summary>
    /// How many decimal places, 0 to 18, a <see cref="decimal"/>, <see cref="double"/> or <see cref="float"/> keeps.
    /// A decimal with more throws, and the others are rounded to the nearest.
    /// </summary>
    public int Scale { get; set; }

    /// <summary>
    /// An <see cref="IBitsConverter{T}"/> for the member's type, or for its element type where
    /// <see cref="Length"/> is set.
    /// </summary>
    public Type? Converter { get; set; }

    /// <summary>
    /// The least value of a number. It stands in for the type's, under <c>Saturate</c> or <c>Fail</c>.
    /// </summary>
    public long Min { get; set; }

    /// <summary>
    /// The greatest value of a number or a count. It stands in for the type's, under <c>Saturate</c> or <c>Fail</c>.
    /// </summary>
    public long Max { get; set; }

    /// <summary>
    /// What the field holds in a record that does not exist yet: a number, a <see cref="bool"/> or a member of its
    /// enum. For a time, a duration or a converter it is the stored number. Not for packed records.
    /// </summary>
    public object? Initial { get; set; }
}
