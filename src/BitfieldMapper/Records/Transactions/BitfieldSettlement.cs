namespace BitfieldMapper;

/// <summary>What has become of a token, for good.</summary>
/// <param name="Applied">Whether a transaction with the token was applied. If not, none will be.</param>
/// <param name="Note">That transaction's note; null if it had none, or if none was applied.</param>
public sealed record BitfieldSettlement(bool Applied, string? Note);
