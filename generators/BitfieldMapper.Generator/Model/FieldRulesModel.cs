namespace BitfieldMapper.Generator;

/// <summary>Mirrors the library's FieldRules. Numbers are stored numbers.</summary>
internal sealed record FieldRulesModel
{
    public long? Min { get; init; }

    public long? Max { get; init; }

    public long? Initial { get; init; }

    public long? RefillMilliseconds { get; init; }

    /// <summary>The name of a member of ResetPeriod.</summary>
    public string? ResetPeriod { get; init; }

    public string? TimeZone { get; init; }

    public int AtHour { get; init; }

    public DayOfWeek FirstDay { get; init; } = DayOfWeek.Monday;

    public bool IsJournaled { get; init; }

    public bool IsRevision { get; init; }

    /// <summary>A refilling count's Max is its capacity, and no bound on the stored moment.</summary>
    public bool IsBounded => RefillMilliseconds is null && (Min is not null || Max is not null);
}
