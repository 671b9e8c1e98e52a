using System.Diagnostics;

namespace BitfieldMapper.Testing;

public static class Wait
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(60);

    /// <summary>Polls a condition. One that throws has not come true yet.</summary>
    public static async Task UntilAsync(string what, Func<Task<bool>> condition)
    {
        Exception? last = null;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < Limit; await Task.Delay(20))
        {
            try
            {
                if (await condition())
                {
                    return;
                }
            }
            catch (Exception error)
            {
                last = error;
            }
        }

        throw new TimeoutException($"Waited {Limit} until {what}.", last);
    }
}
