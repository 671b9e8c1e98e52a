namespace BitfieldMapper.Benchmarks;

/// <summary>The most live memory at every nth report of some work, above that without it.</summary>
internal sealed class MemoryWatch(int every) : IProgress<long>
{
    private int _reports;
    private long _peak;

    public static async Task<long> PeakAsync(int every, Func<IProgress<long>, Task> work)
    {
        var watch = new MemoryWatch(every);
        var before = await AtRestAsync();
        await work(watch);

        // What earlier work still held at the start must not hide this work's memory.
        var peak = watch._peak - Math.Min(before, await AtRestAsync());
        Bench.Require(peak > 0, "the work was seen to hold memory");
        return peak;
    }

    public void Report(long value)
    {
        if (++_reports % every == 0)
        {
            _peak = Math.Max(_peak, GC.GetTotalMemory(forceFullCollection: true));
        }
    }

    // The pause unwinds the stack of the work that has just ended.
    private static async Task<long> AtRestAsync()
    {
        await Task.Delay(100);
        return GC.GetTotalMemory(forceFullCollection: true);
    }
}
