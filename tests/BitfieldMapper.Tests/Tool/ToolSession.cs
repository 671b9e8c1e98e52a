using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A server of its own, and the tool pointed at it.</summary>
internal sealed class ToolSession(RedisProcess server, ConnectionMultiplexer redis) : IAsyncDisposable
{
    public IDatabase Database => redis.GetDatabase();

    public RedisBitfieldStore Store { get; } = new(redis.GetDatabase());

    public RedisProcess Server => server;

    public TempFolder Folder { get; } = new();

    public static async Task<ToolSession> StartAsync(params RecordLayout[] layouts)
    {
        var server = await Servers.StartOwnAsync();
        var session = new ToolSession(server, await server.ConnectAsync());
        foreach (var layout in layouts)
        {
            await session.Store.EnsureLayoutAsync(layout);
        }

        return session;
    }

    /// <summary>Runs the words and then the further arguments, and checks the exit code.</summary>
    public async Task<ProgramRun> RunAsync(int exitCode, string words, params string[] more)
    {
        var run = await InProcessTool.RunAsync(["--redis", server.Address, .. words.Split(' '), .. more]);
        Assert.True(run.ExitCode == exitCode, $"{words}: {run}");
        return run;
    }

    public async Task<string> OutputAsync(string words, params string[] more) =>
        (await RunAsync(0, words, more)).Output;

    public async Task<string> ErrorAsync(string words, params string[] more) => (await RunAsync(2, words, more)).Error;

    public async ValueTask DisposeAsync()
    {
        Folder.Dispose();
        await redis.DisposeAsync();
        await server.DisposeAsync();
    }
}
