using System.Text.Json.Serialization;

namespace BitfieldMapper;

/// <summary>A refilling or resetting count as it stands at one moment, to show to a player.</summary>
/// <param name="Count">The count.</param>
/// <param name="Max">The most that it can be.</param>
/// <param name="NextAt">
/// When it next gains a unit or starts from zero. It is null for a refilling count that is full.
/// </param>
[method: JsonConstructor] // Makes each property required in a schema.
public readonly record struct CountSnapshot(long Count, long Max, DateTimeOffset? NextAt);
