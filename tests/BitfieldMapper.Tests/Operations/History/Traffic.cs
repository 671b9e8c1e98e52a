namespace BitfieldMapper.Tests;

/// <summary>The calls that a fault is to reach. They go on until the test stops them.</summary>
/// <param name="Callers">One that has ended has failed.</param>
/// <param name="Keys">Each lies in a slot that is written all the time.</param>
/// <param name="Count">How many calls have had a verdict.</param>
internal sealed record Traffic(Task[] Callers, string[] Keys, Func<Verdict, int> Count)
{
    /// <summary>Starts a caller.</summary>
    public static Task CallAsync(Func<Random, Task> call, Random random, CancellationToken stop) =>
        Task.Run(
            async () =>
            {
                while (!stop.IsCancellationRequested)
                {
                    await call(random);
                    await Task.Delay(random.Next(60));
                }
            },
            CancellationToken.None
        );

    /// <summary>Gives up once a caller has failed, so that the test reports that failure.</summary>
    public Task UntilAsync(string what, Func<Task<bool>> condition) =>
        Wait.UntilAsync(what, async () => Array.Exists(Callers, caller => caller.IsCompleted) || await condition());

    public Task UntilMoreAsync(Verdict verdict, int calls = 1)
    {
        var goal = Count(verdict) + calls;
        return UntilAsync($"{calls} more calls are {verdict}", () => Task.FromResult(Count(verdict) >= goal));
    }
}
