using System.Text.Json.Serialization;
using System.Xml.Serialization;

namespace BitfieldMapper;

/// <summary>
/// A count that regains units over time, such as stamina or a rate limit. It holds the moment at
/// which it is full, so it reads and writes back exactly. The default is full.
/// </summary>
public readonly record struct RefillingCount
{
    /// <summary>Full by every clock. Zero could make a packed record look deleted.</summary>
    internal const long LongSinceFull = 1;

    internal RefillingCount(long bits, RefillRate rate)
    {
        Bits = bits;
        Rate = rate;
    }

    /// <summary>When it is full, to the millisecond. The default is the start of 1970.</summary>
    public DateTimeOffset FullAt
    {
        get => UnixTime.ToMoment(Bits);
        init => Bits = value.ToUnixTimeMilliseconds();
    }

    /// <summary>
    /// The rate that it is read by; null if it was made in code. JSON keeps it, but it is not
    /// stored in Redis, and is no part of equality.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    [XmlIgnore]
    public RefillRate? Rate { get; init; }

    internal long Bits { get; private init; }

    private RefillRate KnownRate =>
        Rate
        ?? throw new InvalidOperationException(
            "This count was not read from a record, so its maximum and rate are not known. Read it from a repository or a codec, or give it a rate with With."
        );

    /// <summary>The count at a moment.</summary>
    /// <exception cref="InvalidOperationException">It has no <see cref="Rate"/>.</exception>
    public long At(DateTimeOffset now) => KnownRate.CountAt(Bits, now.ToUnixTimeMilliseconds());

    /// <summary>When the count next rises; null if it is full.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public DateTimeOffset? NextAt(DateTimeOffset now)
    {
        var count = At(now);
        var time = now.ToUnixTimeMilliseconds();
        return count == KnownRate.Max ? null : UnixTime.ToMoment(time + KnownRate.WaitFor(count + 1, Bits, time));
    }

    /// <summary>The count at a moment, with its maximum and when it next rises.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public CountSnapshot Snapshot(DateTimeOffset now) => new(At(now), KnownRate.Max, NextAt(now));

    /// <summary>The same moment of being full, read by another rate.</summary>
    public RefillingCount With(RefillRate rate)
    {
        ArgumentNullException.ThrowIfNull(rate);
        return new(Bits, rate);
    }

    /// <summary>A value that has this count at a moment. It keeps the progress toward the next unit.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The count is negative, or more than the maximum.</exception>
    /// <inheritdoc cref="At" path="/exception"/>
    public RefillingCount WithCount(long count, DateTimeOffset now)
    {
        var rate = KnownRate;
        RuleChecks.CheckCount(count, rate.Max);
        if (count == rate.Max)
        {
            return At(now) == count ? this : new(LongSinceFull, rate);
        }

        var time = now.ToUnixTimeMilliseconds();
        return new(rate.LatestWith(count, time) - rate.ProgressAt(Bits, time), rate);
    }

    /// <summary>Whether both are full at the same moment.</summary>
    public bool Equals(RefillingCount other) => Bits == other.Bits;

    /// <inheritdoc/>
    public override int GetHashCode() => Bits.GetHashCode();

    /// <summary>What is stored, without the rate.</summary>
    public override string ToString() => $"RefillingCount {{ FullAt = {FullAt} }}";
}
