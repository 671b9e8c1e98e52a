namespace BitfieldMapper;

/// <summary>The last listing of a journal's followers. One that failed has an error, and none.</summary>
internal sealed record LagReading(IReadOnlyList<JournalFollowerStatus> Followers, Exception? Error = null)
{
    public static LagReading None { get; } = new([]);

    /// <summary>Sentences for the health check; none if all is well.</summary>
    public IEnumerable<string> Problems(TimeSpan maxLag) =>
        Error is null
            ? Followers.Where(follower => follower.Lag > maxLag).Select(Describe)
            : ["The lags of the journal's followers cannot be read."];

    private static string Describe(JournalFollowerStatus follower)
    {
        var name = UserText.Quote(follower.Name);
        var seconds = (long)Math.Ceiling(follower.Lag.TotalSeconds);
        var state = follower.IsRunning ? "" : ", and is not running";
        return $"The journal's follower {name} is {seconds} s behind{state}.";
    }
}
