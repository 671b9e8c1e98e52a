namespace BitfieldMapper;

/// <summary>What an all-or-nothing update did.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <param name="Before">The record as the update found it.</param>
/// <param name="After">
/// The record as the update left it: <paramref name="Before"/> if it was refused.
/// </param>
/// <param name="RefusedBy">
/// The field of the first guard that refused; null if the update was applied. It is
/// <c>"RequireExists"</c> for a missing record, and <c>"an earlier rule"</c> for a repeat whose
/// first run was refused by a bound that has since been loosened.
/// </param>
public sealed record UpdateResult<TRecord>(TRecord Before, TRecord After, string? RefusedBy)
{
    /// <summary>Whether every step was applied. Otherwise none was.</summary>
    public bool Applied => RefusedBy is null;
}
