using System.Text.Json;
using System.Text.Json.Serialization;

namespace BitfieldMapper;

// The stored shape of a layout. docs/storage-format.md specifies it; a change here needs a new
// format version.
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record LayoutDocument(
    int FormatVersion,
    string Name,
    string KeyTemplate,
    int Size,
    FieldDocument[] Fields,
    int? RecordsPerKey = null,
    FieldDocument[]? Retired = null,
    long? ExpiresAfterSeconds = null,
    bool? SlidingExpiry = null,
    string? IdType = null,
    long? MaxId = null,
    long? UnloadAfterSeconds = null
);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record FieldDocument(
    string Name,
    string Type,
    long Offset,
    string Overflow,
    string Kind,
    int? Length = null,
    string? Converter = null,
    OrderedDictionary<string, long>? EnumValues = null,
    long? Min = null,
    long? Max = null,
    long? Initial = null,
    bool? Nullable = null,
    long? RefillMilliseconds = null,
    string? ResetPeriod = null,
    string? TimeZone = null,
    int? AtHour = null,
    string? FirstDay = null,
    MoveDocument? Move = null,
    bool? Journaled = null,
    int? Scale = null,
    OrderedDictionary<string, long>? IndexNames = null,
    int? GroupBits = null,
    bool? Revision = null
);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record MoveDocument(
    int Deploy,
    string FromType,
    long FromOffset,
    int? FromLength = null,
    long? Turns = null
);

/// <summary>Read first and alone, because a later version may have any shape.</summary>
internal sealed record VersionDocument(int FormatVersion);

[JsonSourceGenerationOptions(
    JsonSerializerDefaults.Web,
    WriteIndented = true,
    NewLine = "\n",
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    AllowDuplicateProperties = false,
    AllowTrailingCommas = true,
    ReadCommentHandling = JsonCommentHandling.Skip,
    MaxDepth = 8
)]
[JsonSerializable(typeof(LayoutDocument))]
[JsonSerializable(typeof(VersionDocument))]
internal sealed partial class LayoutJsonContext : JsonSerializerContext;
