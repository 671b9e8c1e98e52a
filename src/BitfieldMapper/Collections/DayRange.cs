namespace BitfieldMapper;

internal static class DayRange
{
    /// <summary>Returns the number of days, both ends included.</summary>
    public static int Check(DateOnly from, DateOnly to) =>
        from <= to
            ? to.DayNumber - from.DayNumber + 1
            : throw new ArgumentOutOfRangeException(nameof(to), $"The range is reversed: {to:O} is before {from:O}.");
}
