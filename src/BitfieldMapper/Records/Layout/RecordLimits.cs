namespace BitfieldMapper;

/// <summary>What a declaration must keep within. The generator links this file.</summary>
internal static class RecordLimits
{
    // These keep each command short on the server.
    public const int MaxRecordBytes = 64 * 1024;
    public const int MaxPageBytes = 1024 * 1024;
    public const int MaxUpdateSteps = 10_000;
    public const int MaxJournaledValues = 1024;

    public const long MaxExpirySeconds = (365_000L * 86_400) - 1;

    public const int RefillBits = 48;

    /// <summary>From empty to full: ten years.</summary>
    public const long MaxRefillMilliseconds = 3653L * 86_400_000;

    public const int ResetDayBits = 16;

    /// <summary>How long a period of some days can last, with the time that a zone repeats.</summary>
    public static long SecondsInPeriod(int days, string? zone)
    {
        // A build must not depend on its machine's zones, and any zone may take up summer time.
        var repeatedHours = zone switch
        {
            null or "UTC" or "Etc/UTC" => 0,
            "Antarctica/Troll" => 2,
            _ => 1,
        };
        return ((days * 24L) + repeatedHours) * 3600;
    }
}
