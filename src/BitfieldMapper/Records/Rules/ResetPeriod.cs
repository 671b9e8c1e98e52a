namespace BitfieldMapper;

/// <summary>How long a <see cref="ResettingCount"/> lasts.</summary>
public enum ResetPeriod
{
    /// <summary>A calendar day.</summary>
    Day,

    /// <summary>Seven days, from Monday unless another first day is named.</summary>
    Week,

    /// <summary>A calendar month.</summary>
    Month,
}
