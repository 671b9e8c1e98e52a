namespace BitfieldMapper;

/// <summary>
/// Writes that apply together, and only if the guard admits the bytes of the window.
/// Offsets in the operations and the guard count from the window's start.
/// </summary>
internal sealed record Change(ByteRange Window, Operation[] Operations, Guard? Guard = null);
