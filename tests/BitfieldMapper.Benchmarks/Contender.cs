namespace BitfieldMapper.Benchmarks;

/// <summary>One way to do some work.</summary>
/// <param name="name">For one of ours, what sets it apart from the plain store; it may be empty.</param>
/// <param name="work">The work, and its check.</param>
internal sealed class Contender(string name, Work work)
{
    private int _runs;

    public string Name => name;

    /// <summary>For one of ours: the least ratio of its speed to the strongest peer's.</summary>
    public double? Target { get; init; }

    /// <summary>For one of ours: the most of the server's CPU that it may use, as a share of that peer's.</summary>
    public double? CpuTarget { get; init; }

    /// <summary>For each timed round.</summary>
    public List<double> Seconds { get; } = [];

    public double ServerSeconds { get; set; }

    public Task RunAsync()
    {
        _runs++;
        return work.RunAsync();
    }

    public Task<bool> RunAndCheckAsync() => work.RunAndCheckAsync(++_runs);
}
