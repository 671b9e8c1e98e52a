using Microsoft.CodeAnalysis;
using static Microsoft.CodeAnalysis.DiagnosticSeverity;

namespace BitfieldMapper.Generator;

/// <summary>Every diagnostic. Each has an entry in docs/diagnostics.md and in the analyzer release files.</summary>
internal static class Rules
{
    public const string BoundsCannotWrap =
        "has bounds, so it cannot wrap; set Overflow to Saturate or Fail, on it or on the record";

    public const string MoveNeedsBits =
        "it has no [Bits]; add one, which is the old place beside [MovingTo], and the new place beside [MovedFrom]";

    public const string AnnotateCommand = "dotnet format analyzers --diagnostics BFM015 BFM032";

    private const string Category = "BitfieldMapper";

    public static readonly DiagnosticDescriptor BadType = new(
        "BFM001",
        "Bad field type",
        "'{0}' has the type \"{1}\": {2}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadOffset = new(
        "BFM002",
        "Bad offset",
        "'{0}' has the offset \"{1}\": {2}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor Overlap = new(
        "BFM003",
        "Fields overlap",
        "'{0}' ({1}) overlaps '{2}' ({3}){4}; {5}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor NarrowMember = new(
        "BFM004",
        "Member cannot hold its field",
        "'{0}' is {1}, which cannot hold {2} ({3}); {4}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor EnumValueTooLarge = new(
        "BFM005",
        "Enum value does not fit",
        "'{0}' cannot store {1} = {2}, because {3} holds {4}; widen the field or renumber the value",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor UnsupportedMemberType = new(
        "BFM006",
        "Unsupported member type",
        "'{0}' is {1}, which has no built-in form; set Converter, or use one of these: {2}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor UnsupportedRecord = new(
        "BFM007",
        "Unsupported record type",
        "'{0}' cannot be a bitfield record: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor UnusableMember = new(
        "BFM008",
        "Member cannot be stored",
        "'{0}' cannot be stored: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor Unconstructible = new(
        "BFM009",
        "Record cannot be constructed",
        "'{0}' cannot be constructed: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadKeyTemplate = new(
        "BFM010",
        "Bad key template",
        "The key template \"{0}\" is not valid: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor SharedKeys = new(
        "BFM011",
        "Records share keys",
        "'{0}' can have the same key as '{1}'; change a template, unless they are versions of one record",
        Category,
        Warning,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor MissingRecordAttribute = new(
        "BFM012",
        "[Bits] without [BitfieldRecord]",
        "[Bits] has no effect here, because '{0}' has no [BitfieldRecord]; add it",
        Category,
        Warning,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor RecordTooLarge = new(
        "BFM013",
        "Record too large",
        "'{0}' ends at byte {1}, and a record takes at most 64 KiB; use a PackedArray for large arrays",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor NonZeroDefault = new(
        "BFM014",
        "Default value is not zero",
        "'{0}' defaults to {1}, but a missing key reads as {2}; {3}",
        Category,
        Info,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor MemberNotStored = new(
        "BFM015",
        "Member is not stored",
        "'{0}' has no [Bits], so it is not stored; add [Bits], or [NotStored] if that is meant{1}",
        Category,
        Warning,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadLength = new(
        "BFM016",
        "Bad array length",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadConverter = new(
        "BFM017",
        "Bad converter",
        "The converter of '{0}' must {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor NameTaken = new(
        "BFM018",
        "Generated name is not free",
        "'{0}' cannot generate '{1}': {2}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadOverflow = new(
        "BFM019",
        "Bad overflow policy",
        "'{0}' has the overflow policy {1}; use Overflow.Wrap, Saturate or Fail",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadPacking = new(
        "BFM020",
        "Bad packing",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor WastefulPage = new(
        "BFM021",
        "Page just misses an allocator size",
        "A page of '{0}' takes {1} bytes, for which Redis allocates {2}; RecordsPerKey = {3} fits in {4}, if no data is stored yet",
        Category,
        Info,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor UnsupportedIdType = new(
        "BFM022",
        "Ids must be converted first",
        "'{0}' takes ids that are integers, strings, Guids or RecordIds, not {1}; {2}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadBounds = new(
        "BFM023",
        "Bad bounds",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadInitial = new(
        "BFM024",
        "Bad initial value",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadCount = new(
        "BFM025",
        "Bad refilling or resetting count",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadExpiry = new(
        "BFM026",
        "Bad expiry",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadIdRule = new(
        "BFM027",
        "Bad Id or MaxId",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor WrongId = new(
        "BFM028",
        "Id of the wrong type",
        "The ids of '{0}' are {1}, not {2}; pass one of those, or cast to RecordId if this is meant",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor ExpiryCutsCount = new(
        "BFM029",
        "Expiry can cut a count short",
        "'{0}' can expire while '{1}' is in use, which starts that count afresh; set SlidingExpiry = true, with an ExpiresAfterSeconds of {2} or more",
        Category,
        Info,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadMove = new(
        "BFM030",
        "Field cannot move",
        "'{0}' cannot move: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadJournal = new(
        "BFM031",
        "Field cannot be journaled",
        "'{0}' cannot be journaled: {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor MissingOffset = new(
        "BFM032",
        "Member has no offset",
        "'{0}' has no offset; apply the code fix, or run: " + AnnotateCommand + "{1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor LowNextFreeBit = new(
        "BFM033",
        "NextFreeBit is too low",
        "'{0}' uses bits up to {1}, which a code fix would offer again once their field is removed; raise NextFreeBit to {2}",
        Category,
        Warning,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadGroup = new(
        "BFM034",
        "Bad group",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadScale = new(
        "BFM035",
        "Bad scale",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadIndex = new(
        "BFM036",
        "Bad IndexedBy",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );

    public static readonly DiagnosticDescriptor BadSource = new(
        "BFM037",
        "Record cannot have a source",
        "'{0}' {1}",
        Category,
        Error,
        isEnabledByDefault: true
    );
}
