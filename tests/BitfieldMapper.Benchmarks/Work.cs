namespace BitfieldMapper.Benchmarks;

/// <summary>
/// Some work, and the check of its results. A timed run keeps and checks nothing, so no check can
/// weigh on a contender's time.
/// </summary>
/// <param name="RunAsync">Does the work once.</param>
/// <param name="RunAndCheckAsync">
/// Does the same work, and returns whether its results are right. It is told which run this is, from 1.
/// </param>
internal sealed record Work(Func<Task> RunAsync, Func<int, Task<bool>> RunAndCheckAsync)
{
    public static Work Returning<T>(Func<Task<T>> run, Func<T, bool> isRight) =>
        new(run, async _ => isRight(await run()));

    public static Work Locally<T>(Func<T> run, Func<T, bool> isRight) =>
        Returning(() => Task.FromResult(run()), isRight);

    /// <summary>For work whose result is what it leaves in Redis after so many runs.</summary>
    public static Work Storing(Func<Task> run, Func<int, Task<bool>> isStored) => new(run, async runs =>
        {
            await run();
            return await isStored(runs);
        });

    /// <summary>Concurrent calls that go round the ids, and whose every reply is checked.</summary>
    /// <param name="calls">A multiple of <paramref name="ids"/>.</param>
    /// <param name="ids">How many ids there are, from 0.</param>
    /// <param name="call">Makes a call for an id.</param>
    /// <param name="read">Takes from a reply what is to be checked.</param>
    /// <param name="expected">For an id and the number of the call on it, counted from 1 over all runs.</param>
    /// <param name="callers">How many share the calls.</param>
    public static Work Calling<TReply, TValue>(
        int calls,
        int ids,
        Func<int, Task<TReply>> call,
        Func<TReply, TValue> read,
        Func<int, long, TValue> expected,
        int callers = Bench.Callers
    )
    {
        return new(Bench.Concurrently(calls, i => call(i % ids), callers), RunAndCheckAsync);

        async Task<bool> RunAndCheckAsync(int runs)
        {
            var replies = new (int Id, TValue Value)[calls];
            await Bench.Concurrently(calls, async i => replies[i] = (i % ids, read(await call(i % ids))), callers)();

            // Calls on one id can overtake each other, so their order does not count.
            var earlier = (runs - 1L) * calls / ids;
            var right = Enumerable.Range(0, calls).Select(i => (i % ids, expected(i % ids, earlier + (i / ids) + 1)));
            return replies.CountBy(reply => reply).ToHashSet().SetEquals(right.CountBy(reply => reply));
        }
    }

    /// <summary>Also checks what is in Redis after so many runs.</summary>
    public Work AndStoring(Func<int, Task<bool>> isStored) =>
        new(RunAsync, async runs => await RunAndCheckAsync(runs) && await isStored(runs));
}
