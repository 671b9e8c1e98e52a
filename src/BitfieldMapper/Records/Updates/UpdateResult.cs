namespace BitfieldMapper;

/// <summary>What an all-or-nothing update did.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
public sealed record UpdateResult<TRecord>
{
    private readonly LazyRecord<TRecord> _before;
    private readonly LazyRecord<TRecord> _after;

    /// <summary>Makes a result, as a test's fake repository may.</summary>
    public UpdateResult(TRecord Before, TRecord After, string? RefusedBy)
        : this(new LazyRecord<TRecord>(Before), new LazyRecord<TRecord>(After)) => this.RefusedBy = RefusedBy;

    internal UpdateResult(LazyRecord<TRecord> before, LazyRecord<TRecord> after)
    {
        _before = before;
        _after = after;
    }

    /// <summary>The record as the update found it. It is decoded when it is first read.</summary>
    public TRecord Before
    {
        get => _before.Value;
        init => _before = new(value);
    }

    /// <summary>
    /// The record as the update left it: <see cref="Before"/> if it was refused. It is decoded when it is first read.
    /// </summary>
    public TRecord After
    {
        get => _after.Value;
        init => _after = new(value);
    }

    /// <summary>
    /// The field of the first guard that refused; null if the update was applied. It is
    /// <c>"RequireExists"</c> for a missing record, and <c>"an earlier rule"</c> for a repeat whose
    /// first run was refused by a bound that has since been loosened.
    /// </summary>
    public string? RefusedBy { get; init; }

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

    /// <summary>Gives the three values that the constructor takes.</summary>
    public void Deconstruct(out TRecord Before, out TRecord After, out string? RefusedBy)
    {
        Before = this.Before;
        After = this.After;
        RefusedBy = this.RefusedBy;
    }

    internal static UpdateResult<TRecord> Refused(LazyRecord<TRecord> stored, Refuser refuser, bool replayed = false) =>
        new(stored, stored)
        {
            RefusedBy = refuser.Name,
            RefusedIndex = refuser.Index,
            Replayed = replayed,
        };
}
