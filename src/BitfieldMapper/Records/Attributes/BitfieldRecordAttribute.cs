namespace BitfieldMapper;

/// <summary>
/// Generates a <c>…Repository</c>, an <c>…Update</c> and a <c>…Codec</c> for a type whose members
/// have <see cref="BitsAttribute"/>.
/// </summary>
/// <param name="keyTemplate">
/// The key, with <c>{id}</c> once, or <c>{page}</c> once where <see cref="RecordsPerKey"/> is set.
/// Any other name in braces is a part, and becomes a parameter of the repository's constructor.
/// <c>{{</c> and <c>}}</c> are literal braces.
/// </param>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class BitfieldRecordAttribute(string keyTemplate) : Attribute
{
    /// <summary>The key template.</summary>
    public string KeyTemplate => keyTemplate;

    /// <summary>What the generated types' names start with. By default, the type's own name.</summary>
    public string? Name { get; set; }

    /// <summary>The policy of fields that set none. By default, <see cref="Overflow.Wrap"/>.</summary>
    public Overflow Overflow { get; set; }

    /// <summary>
    /// Packs records with dense integer ids: record n sits in key n / RecordsPerKey. Needs <see cref="Size"/>.
    /// </summary>
    public int RecordsPerKey { get; set; }

    /// <summary>
    /// The bytes that each packed record takes. It is explicit so that a new field never moves the next record.
    /// </summary>
    public int Size { get; set; }

    /// <summary>The life of a record from the write that creates it. Not for packed records.</summary>
    /// <remarks>
    /// A record that expires starts its counts afresh. To keep their limits, set
    /// <see cref="SlidingExpiry"/>, and allow at least a full refill or the longest period.
    /// </remarks>
    public long ExpiresAfterSeconds { get; set; }

    /// <summary>Starts that life again at every write.</summary>
    public bool SlidingExpiry { get; set; }

    /// <summary>
    /// Makes the records live in an <see cref="IBitfieldSource{TRecord}"/>, and says how long Redis keeps one after it
    /// was last loaded or saved. One that is unsaved stays. The record needs a <see cref="RevisionAttribute"/>.
    /// </summary>
    public long UnloadAfterSeconds { get; set; }

    /// <summary>
    /// The type of the ids: an integer type, <see cref="Guid"/>, <see cref="string"/>, or your own type with an
    /// implicit conversion to <see cref="RecordId"/>. Passing another is then a compile error.
    /// </summary>
    public Type? Id { get; set; }

    /// <summary>
    /// The greatest id; a larger or negative one is refused. Scans and queries then go straight to the pages.
    /// </summary>
    public long MaxId { get; set; }

    /// <summary>
    /// The first bit that no field has ever used. Code fixes place new fields there, and raise it. Never lower it:
    /// the bits of a removed field still hold its data.
    /// </summary>
    public long NextFreeBit { get; set; }
}
