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

    /// <summary>The element that refused, if <see cref="RefusedBy"/> is an array.</summary>
    public int? RefusedIndex { get; init; }

    /// <summary>
    /// Whether the token had been used, so that this call changed nothing and this is the first
    /// call's result. The record may have changed since then.
    /// </summary>
    public bool Replayed { get; init; }

    /// <summary>
    /// Compares <see cref="Before"/>, <see cref="After"/> and <see cref="RefusedBy"/>, so a repeat
    /// equals the first result. Records that do not compare by value, such as those with an array,
    /// are compared by what they store.
    /// </summary>
    public bool Equals(UpdateResult<TRecord>? other) =>
        other is not null
        && RefusedBy == other.RefusedBy
        && RecordEquality<TRecord>.AreEqual(Before, other.Before)
        && RecordEquality<TRecord>.AreEqual(After, other.After);

    /// <inheritdoc/>
    public override int GetHashCode() =>
        HashCode.Combine(RecordEquality<TRecord>.HashOf(Before), RecordEquality<TRecord>.HashOf(After), RefusedBy);

    internal static UpdateResult<TRecord> Refused(TRecord stored, Refuser refuser, bool replayed = false) =>
        new(stored, stored, refuser.Name) { RefusedIndex = refuser.Index, Replayed = replayed };
}
