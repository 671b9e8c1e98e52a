namespace BitfieldMapper;

/// <summary>Consecutive bits of a record. The end is the bit after the last.</summary>
internal readonly record struct BitRun(long Start, long End);
