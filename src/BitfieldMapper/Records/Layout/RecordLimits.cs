namespace BitfieldMapper;

/// <summary>
/// Sizes that keep each command short on the server. The generator links this file.
/// </summary>
internal static class RecordLimits
{
    public const int MaxRecordBytes = 64 * 1024;

    public const int MaxPageBytes = 1024 * 1024;

    public const int MaxUpdateSteps = 10_000;
}
