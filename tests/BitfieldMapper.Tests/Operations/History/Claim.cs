namespace BitfieldMapper.Tests;

internal enum Verdict
{
    Applied,

    /// <summary>A guard declined it, or a batch stopped before it.</summary>
    NotApplied,

    /// <summary>The server refused the command.</summary>
    Refused,
    Unknown,
}

/// <summary>What a caller was told of one write, and how to count how often it happened.</summary>
internal sealed record Claim(string Call, Verdict Verdict, Func<Task<long>> CountAsync)
{
    public bool Allows(long times) =>
        Verdict switch
        {
            Verdict.Applied => times == 1,
            Verdict.NotApplied or Verdict.Refused => times == 0,
            _ => times is 0 or 1,
        };

    public static async Task CheckAsync(IEnumerable<Claim> all)
    {
        foreach (var claims in all.Chunk(500))
        {
            var counts = await Task.WhenAll(claims.Select(claim => claim.CountAsync()));
            Assert.Empty(
                claims
                    .Zip(counts)
                    .Where(pair => !pair.First.Allows(pair.Second))
                    .Select(pair => $"{pair.First.Call}: {pair.First.Verdict}, ran {pair.Second} times")
                    .Distinct()
            );
        }
    }

    /// <summary>Any exception that the manual does not give for a fault fails the test.</summary>
    public static async Task<Verdict> JudgeAsync(Func<Task> call)
    {
        try
        {
            await call();
            return Verdict.Applied;
        }
        catch (BitfieldConnectionException)
        {
            return Verdict.Unknown;
        }
        catch (BitfieldServerException)
        {
            return Verdict.Refused;
        }
        catch (BitfieldBatchException error) when (IsFault(error.InnerException))
        {
            return Verdict.Unknown;
        }
    }

    public static bool IsFault(Exception? error) => error is BitfieldConnectionException or BitfieldServerException;

    /// <summary>Repeats a call through faults. Any other exception fails the test.</summary>
    public static async Task UntilAppliedAsync(Func<Task> call, Action<Verdict>? note = null)
    {
        // A wait takes an exception for "not yet", so the attempt is awaited again outside it.
        var attempt = Task.FromResult(Verdict.Unknown);
        await Wait.UntilAsync("a call succeeds", async () =>
        {
            attempt = JudgeAsync(call);
            await Task.WhenAny(attempt);
            if (!attempt.IsCompletedSuccessfully)
            {
                return true;
            }

            var verdict = await attempt;
            note?.Invoke(verdict);
            return verdict == Verdict.Applied;
        });
        await attempt;
    }
}
