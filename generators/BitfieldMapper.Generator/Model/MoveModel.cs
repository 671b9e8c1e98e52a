namespace BitfieldMapper.Generator;

/// <summary>Mirrors the library's FieldMove.</summary>
/// <param name="Old">The place that the field is leaving.</param>
/// <param name="HasStarted">False for [MovingTo], and true for [MovedFrom].</param>
internal sealed record MoveModel(BitSpan Old, bool HasStarted);
