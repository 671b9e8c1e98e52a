namespace BitfieldMapper.Tests;

internal enum Verdict
{
    Applied,
    NotApplied,
    Unknown,
}

/// <summary>What a caller was told of one write, and how to count how often it happened.</summary>
internal sealed record Claim(string Call, Verdict Verdict, Func<Task<long>> CountAsync)
{
    public bool Allows(long times) =>
        Verdict switch
        {
            Verdict.Applied => times == 1,
            Verdict.NotApplied => times == 0,
            _ => times is 0 or 1,
        };

    /// <summary>Any exception that the manual does not list fails the test.</summary>
    public static async Task<Verdict> JudgeAsync(Func<Task> write)
    {
        try
        {
            await write();
            return Verdict.Applied;
        }
        catch (BitfieldConnectionException)
        {
            return Verdict.Unknown;
        }
        catch (BitfieldException error)
            when (error is BitfieldServerException or BitfieldConflictException)
        {
            return Verdict.NotApplied;
        }
    }
}
