namespace BitfieldMapper;

/// <summary>One operation's reply, and whether any operation of its command failed.</summary>
internal readonly record struct OperationReply(long Value, bool AnyFailed);
