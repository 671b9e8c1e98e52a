namespace BitfieldMapper;

/// <summary>
/// Generates a <c>…Repository</c>, an <c>…Update</c> and a <c>…Codec</c> for a type whose members
/// have <see cref="BitsAttribute"/>.
/// </summary>
/// <param name="keyTemplate">
/// The key, with <c>{id}</c> once, or <c>{page}</c> once where <see cref="RecordsPerKey"/> is set.
/// <c>{{</c> and <c>}}</c> are literal braces.
/// </param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class BitfieldRecordAttribute(string keyTemplate) : Attribute
{
    /// <summary>The key template.</summary>
    public string KeyTemplate => keyTemplate;

    /// <summary>
    /// What the generated types' names start with. By default, the type's own name.
    /// </summary>
    public string? Name { get; set; }

    /// <summary>
    /// The policy of fields that set none. By default, <see cref="Overflow.Wrap"/>.
    /// </summary>
    public Overflow Overflow { get; set; }

    /// <summary>
    /// Packs records with dense integer ids: record n sits in key n / RecordsPerKey. Needs
    /// <see cref="Size"/>.
    /// </summary>
    public int RecordsPerKey { get; set; }

    /// <summary>
    /// The bytes that each packed record takes. It is explicit so that a new field never moves the
    /// next record.
    /// </summary>
    public int Size { get; set; }
}
