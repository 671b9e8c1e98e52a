namespace BitfieldMapper.Tests;

[Slow]
public class ActivityTests
{
    [Fact]
    public async Task The_report_is_the_same_in_memory_and_on_Redis()
    {
        await using var server = await Servers.StartOwnAsync();
        var runs = await Task.WhenAll(
            Programs.RunAsync("samples/Activity"),
            Programs.RunAsync("samples/Activity", "--redis", server.Address)
        );
        var reports = Array.ConvertAll(runs, run =>
            run.Output[run.Output.IndexOf("User 42 signed in", StringComparison.Ordinal)..]
        );

        Assert.All(runs, run => Assert.Equal((0, ""), (run.ExitCode, run.Error)));
        Assert.Matches(@"(?s)\nDec .*■.*Weekly retention.*2026-09-07.*\d\d%", reports[0]);
        Assert.Equal(reports[0], reports[1]);
    }
}
