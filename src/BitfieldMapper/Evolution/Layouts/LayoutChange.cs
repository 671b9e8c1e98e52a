namespace BitfieldMapper;

/// <summary>One difference between two layouts.</summary>
/// <param name="IsBreaking">Whether data stored with the old layout would be misread with the new one.</param>
/// <param name="Field">
/// The field's name in the new layout, or in the old one if it was removed; null for a change to the whole record.
/// </param>
/// <param name="Message">What changed, with the field's bits.</param>
public sealed record LayoutChange(bool IsBreaking, string? Field, string Message);
