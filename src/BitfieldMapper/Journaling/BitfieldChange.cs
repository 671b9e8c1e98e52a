namespace BitfieldMapper;

/// <summary>An entry in the journal: one change of a journaled field, or of one element.</summary>
public sealed record BitfieldChange
{
    /// <summary>
    /// Unique for good, and the same each time that the change is delivered. It has at most 80
    /// ASCII characters, and no order.
    /// </summary>
    public required string Id { get; init; }

    /// <summary>
    /// When it was written, to the millisecond, by its server's clock. It goes back if that clock
    /// does, so it does not give the order of changes.
    /// </summary>
    public required DateTimeOffset At { get; init; }

    /// <summary>The record's name in the build that wrote it.</summary>
    public required string Record { get; init; }

    /// <summary>
    /// The record's key template with the values of its parts, and a star for the id or the page,
    /// such as <c>wallet:season3:*</c>. Unlike the name, it survives a rename.
    /// </summary>
    public required string KeyPattern { get; init; }

    /// <summary>The record's id.</summary>
    public required RecordId RecordId { get; init; }

    /// <summary>The field's name in the build that wrote it.</summary>
    public required string Field { get; init; }

    /// <summary>The element, if the field is an array.</summary>
    public int? Index { get; init; }

    /// <summary>The stored number before. A missing record has its initial values.</summary>
    public required long Before { get; init; }

    /// <summary>The stored number after. A deleted record has its initial values.</summary>
    public required long After { get; init; }

    /// <summary>What the write gave to <c>WithNote</c>; null for nothing.</summary>
    public string? Note { get; init; }
}
