namespace BitfieldMapper.Generator;

/// <summary>Mirrors the library's RecordRules.</summary>
internal sealed record RecordRulesModel(
    long? ExpiresAfterSeconds,
    bool SlidingExpiry,
    string? IdType,
    long? MaxId,
    long? UnloadAfterSeconds
);

/// <summary>The user's own id type, for which the repository gets overloads.</summary>
/// <param name="TypeName">Its fully qualified name.</param>
/// <param name="Accessibility">That of the overloads.</param>
internal sealed record OwnIdModel(string TypeName, string Accessibility);
