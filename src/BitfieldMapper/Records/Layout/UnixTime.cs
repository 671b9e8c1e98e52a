namespace BitfieldMapper;

/// <summary>Dates and times as the numbers that fields store.</summary>
internal static class UnixTime
{
    private static readonly int EpochDay = new DateOnly(1970, 1, 1).DayNumber;

    public static long FromDate(DateOnly date) => date.DayNumber - EpochDay;

    public static DateOnly ToDate(long days) => DateOnly.FromDayNumber((int)(days + EpochDay));

    /// <summary>A Unix millisecond, or the nearest moment that has a date.</summary>
    public static DateTimeOffset ToMoment(long milliseconds) =>
        DateTimeOffset.FromUnixTimeMilliseconds(
            Math.Min(milliseconds, DateTimeOffset.MaxValue.ToUnixTimeMilliseconds())
        );
}
