namespace BitfieldMapper;

/// <summary>What came of spending from a <see cref="RefillingCount"/>.</summary>
/// <param name="Spent">Whether the whole amount was there, and was taken. Otherwise nothing was.</param>
/// <param name="Left">The count afterwards.</param>
/// <param name="RetryAfter">How long until the amount is there; zero if it was spent.</param>
public readonly record struct SpendResult(bool Spent, long Left, TimeSpan RetryAfter);
