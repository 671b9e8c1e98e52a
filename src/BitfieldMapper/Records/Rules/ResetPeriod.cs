namespace BitfieldMapper;

/// <summary>How long a <see cref="ResettingCount"/> lasts.</summary>
public enum ResetPeriod
{
    /// <summary>A calendar day.</summary>
    Day,

    /// <summary>Monday to Sunday.</summary>
    Week,

    /// <summary>A calendar month.</summary>
    Month,
}
