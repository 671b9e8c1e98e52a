using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using BitfieldMapper.Stages.Sourced;

namespace BitfieldMapper.Tests;

/// <summary>A <see cref="Keeper"/> in a process of its own.</summary>
internal sealed class KeeperProcess : IAsyncDisposable
{
    /// <summary>The answer to a call whose process died.</summary>
    public const string Killed = "Killed";

    private readonly ConcurrentDictionary<int, TaskCompletionSource<string>> _waiting = [];
    private readonly Lock _writing = new();
    private readonly Process _process;
    private Task _reading = Task.CompletedTask;
    private int _lastNumber;
    private volatile bool _isKilled;

    private KeeperProcess(Process process) => _process = process;

    public static async Task<KeeperProcess> StartAsync(string redis, string database, bool coalesces)
    {
        var process = Programs.Start("tests/BitfieldMapper.Stages", [Keeper.Name, redis, database, $"{coalesces}"]);
        var errors = process.StandardError.ReadToEndAsync();
        if (await process.StandardOutput.ReadLineAsync() is null)
        {
            Assert.Fail($"A keeper did not start: {await errors}");
        }

        var keeper = new KeeperProcess(process);
        keeper._reading = keeper.ReadAsync();
        return keeper;
    }

    public async Task<string> AskAsync(Errand errand, int id, long gold = 0)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var answer = _waiting[number] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            lock (_writing)
            {
                _process.StandardInput.WriteLine($"{number} {errand} {id} {gold}");
            }
        }
        catch (IOException)
        {
            // It has ended, which the end of its output reports.
        }

        await Task.WhenAny(answer.Task, _reading);
        Assert.True(answer.Task.IsCompleted || _isKilled, "A keeper has crashed.");
        return answer.Task.IsCompleted ? await answer.Task : Killed;
    }

    public async ValueTask DisposeAsync()
    {
        _isKilled = true;
        _process.Kill();
        await _process.WaitForExitAsync();
    }

    private async Task ReadAsync()
    {
        // A kill can cut the last line short.
        while (await _process.StandardOutput.ReadLineAsync() is { } line && !_isKilled)
        {
            var words = line.Split(' ');
            _waiting.Remove(int.Parse(words[0], CultureInfo.InvariantCulture), out var answer);
            answer!.SetResult(words[1]);
        }
    }
}
