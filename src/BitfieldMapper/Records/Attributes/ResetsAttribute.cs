namespace BitfieldMapper;

/// <summary>
/// Makes a <see cref="ResettingCount"/> start from zero in each period. Its field is unsigned: 16
/// bits for the period, and the rest for the count.
/// </summary>
/// <param name="period">How long a count lasts.</param>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class ResetsAttribute(ResetPeriod period) : Attribute
{
    /// <summary>How long a count lasts.</summary>
    public ResetPeriod Period => period;

    /// <summary>The zone whose calendar counts, such as <c>"Asia/Shanghai"</c>. By default, UTC.</summary>
    public string? TimeZone { get; set; }

    /// <summary>The local hour, 0 to 23, at which a period starts.</summary>
    public int AtHour { get; set; }

    /// <summary>The day on which a week starts. By default, Monday.</summary>
    public DayOfWeek FirstDay { get; set; } = DayOfWeek.Monday;
}
