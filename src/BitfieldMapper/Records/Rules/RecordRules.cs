using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>For generated code: what a record's attribute declares besides its keys and packing.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed record RecordRules
{
    internal static readonly RecordRules None = new();

    /// <inheritdoc cref="BitfieldRecordAttribute.ExpiresAfterSeconds"/>
    public long? ExpiresAfterSeconds { get; init; }

    /// <inheritdoc cref="BitfieldRecordAttribute.SlidingExpiry"/>
    public bool SlidingExpiry { get; init; }

    /// <inheritdoc cref="BitfieldRecordAttribute.UnloadAfterSeconds"/>
    public long? UnloadAfterSeconds { get; init; }

    /// <summary>An integer type's keyword, <c>guid</c> or <c>string</c>; null where ids can be anything.</summary>
    public string? IdType { get; init; }

    /// <inheritdoc cref="BitfieldRecordAttribute.MaxId"/>
    public long? MaxId { get; init; }
}
