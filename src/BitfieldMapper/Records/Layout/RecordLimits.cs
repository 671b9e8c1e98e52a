namespace BitfieldMapper;

/// <summary>What a declaration must keep within. The generator links this file.</summary>
internal static class RecordLimits
{
    // These keep each command short on the server.
    public const int MaxRecordBytes = 64 * 1024;
    public const int MaxPageBytes = 1024 * 1024;
    public const int MaxUpdateSteps = 10_000;
    public const int MaxJournaledValues = 1024;

    /// <summary>Each is a field with generated code of its own.</summary>
    public const int MaxFieldsInGroups = 2048;

    /// <summary>The greatest power of ten that a field can hold.</summary>
    public const int MaxScale = 18;

    public const string NoArithmeticOverNull =
        "In a signed field null lies between -1 and 0, and Redis cannot step over it. Use an unsigned type, such as u31, or ModifyAsync.";

    public const long MaxExpirySeconds = (365_000L * 86_400) - 1;

    public const int RefillBits = 48;

    /// <summary>From empty to full: ten years.</summary>
    public const long MaxRefillMilliseconds = 3653L * 86_400_000;

    public const int ResetDayBits = 16;

    /// <summary>A zone's id, with every name of UTC as null.</summary>
    public static string? ZoneUnlessUtc(string? zone) => zone is "UTC" or "Etc/UTC" ? null : zone;

    /// <summary>From empty to full, rounded up.</summary>
    public static long SecondsToRefill(long max, long intervalMilliseconds) =>
        ((max * intervalMilliseconds) + 999) / 1000;

    /// <summary>How long a period can last, with the time that a zone repeats.</summary>
    /// <param name="period">A name in ResetPeriod, which the generator does not have.</param>
    /// <param name="zone">The zone's id; null for UTC.</param>
    public static long SecondsInPeriod(string period, string? zone)
    {
        var days = period switch
        {
            "Day" => 1,
            "Week" => 7,
            "Month" => 31,
            _ => throw new ArgumentOutOfRangeException(nameof(period)),
        };

        // A build must not depend on its machine's zones, and any zone may take up summer time.
        var repeatedHours = ZoneUnlessUtc(zone) switch
        {
            null => 0,
            "Antarctica/Troll" => 2,
            _ => 1,
        };
        return ((days * 24L) + repeatedHours) * 3600;
    }
}
