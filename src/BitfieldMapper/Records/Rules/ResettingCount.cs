namespace BitfieldMapper;

/// <summary>
/// A count that starts from zero in each day, week or month. It holds the last period that was
/// counted in, so it reads and writes back exactly. The default is zero.
/// </summary>
public readonly record struct ResettingCount
{
    private readonly Reset? _reset;

    internal ResettingCount(long bits, Reset reset)
    {
        Day = reset.DayOf(bits);
        Count = reset.CountOf(bits);
        _reset = reset;
    }

    /// <summary>
    /// The first day of the last period that was counted in. The default is 1970-01-01.
    /// </summary>
    public DateOnly FirstDay
    {
        get => UnixTime.ToDate(Day);
        init => Day = UnixTime.FromDate(value);
    }

    /// <summary>
    /// The count in that period, which may be over. <see cref="At"/> gives the present one.
    /// </summary>
    public long Count { get; init; }

    internal long Day { get; private init; }

    private Reset Reset =>
        _reset
        ?? throw new InvalidOperationException(
            "This count was not read from a record, so its period is not known. Read it from a repository or a codec."
        );

    /// <summary>The count at a moment.</summary>
    /// <exception cref="InvalidOperationException">
    /// It was made in code, and so has no period.
    /// </exception>
    public long At(DateTimeOffset now) =>
        Count == 0 || Day < Reset.FirstDayAt(now.ToUnixTimeMilliseconds()) ? 0 : Count;

    /// <summary>The first moment after this one at which it starts from zero.</summary>
    /// <inheritdoc cref="At" path="/exception"/>
    public DateTimeOffset NextAt(DateTimeOffset now) =>
        Reset.EndOf(Math.Max(Day, Reset.FirstDayAt(now.ToUnixTimeMilliseconds())));

    /// <summary>Whether both have the same count in the same period.</summary>
    public bool Equals(ResettingCount other) => Day == other.Day && Count == other.Count;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Day, Count);
}
