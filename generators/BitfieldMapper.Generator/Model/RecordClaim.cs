using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// What a record takes that another might want too: generated names, keys, and the [Bits] of its base types and its groups'.
/// </summary>
internal sealed record RecordClaim(
    string Display,
    string? GeneratedName,
    KeyPattern? Keys,
    EquatableArray<string> BaseTypes,
    Location Location
);

/// <summary>A [Bits] in a type that has no [BitfieldRecord]. It is in order if a record inherits it.</summary>
internal sealed record OrphanBits(string TypeName, Problem Problem);
