namespace BitfieldMapper;

/// <summary>
/// A count that regains units over time, such as stamina or a rate limit. It holds the moment at
/// which it is full, so it reads and writes back exactly. The default is full.
/// </summary>
public readonly record struct RefillingCount
{
    private readonly Refill? _refill;

    internal RefillingCount(long bits, Refill refill)
    {
        Bits = bits;
        _refill = refill;
    }

    /// <summary>When it is full, to the millisecond. The default is the start of 1970.</summary>
    public DateTimeOffset FullAt
    {
        get => UnixTime.ToMoment(Bits);
        init => Bits = value.ToUnixTimeMilliseconds();
    }

    internal long Bits { get; private init; }

    private Refill Refill =>
        _refill
        ?? throw new InvalidOperationException(
            "This count was not read from a record, so its maximum and rate are not known. Read it from a repository or a codec."
        );

    /// <summary>The count at a moment.</summary>
    /// <exception cref="InvalidOperationException">
    /// It was made in code, and so has no maximum or rate.
    /// </exception>
    public long At(DateTimeOffset now) => Refill.CountAt(Bits, now.ToUnixTimeMilliseconds());

    /// <summary>When the count next rises; null if it is full.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public DateTimeOffset? NextAt(DateTimeOffset now)
    {
        var count = At(now);
        var time = now.ToUnixTimeMilliseconds();
        return count == Refill.Max
            ? null
            : UnixTime.ToMoment(time + Refill.WaitFor(count + 1, Bits, time));
    }

    /// <summary>Whether both are full at the same moment.</summary>
    public bool Equals(RefillingCount other) => Bits == other.Bits;

    /// <inheritdoc/>
    public override int GetHashCode() => Bits.GetHashCode();
}
