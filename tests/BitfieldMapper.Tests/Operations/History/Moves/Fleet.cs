using BitfieldMapper.Stages;

namespace BitfieldMapper.Tests;

/// <summary>The game's servers, which come and go as in a rolling deploy.</summary>
internal sealed class Fleet(Site site) : IAsyncDisposable
{
    private readonly List<StageProcess> _launched = [];
    private volatile StageProcess[] _serving = [];

    /// <summary>The processes that take the players' calls.</summary>
    public StageProcess[] Serving => _serving;

    public async Task<StageProcess> StartAsync(Stage stage, bool coalesces)
    {
        var process = Launch(stage, coalesces);
        if (await process.RefusalAsync() is { } refusal)
        {
            Assert.Fail($"{stage} did not start: {refusal}");
        }

        _serving = [.. _serving, process];
        return process;
    }

    public Task<string?> RefusalOfAsync(Stage stage) => Launch(stage, coalesces: false).RefusalAsync();

    /// <summary>Ends a process in the middle of its calls.</summary>
    public Task KillAsync(StageProcess process)
    {
        _serving = Array.FindAll(_serving, other => other != process);
        return process.KillAsync();
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var process in _launched)
        {
            await process.DisposeAsync();
        }
    }

    private StageProcess Launch(Stage stage, bool coalesces)
    {
        _launched.Add(new(site, stage, coalesces));
        return _launched[^1];
    }
}
