using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using BitfieldMapper.Stages;

namespace BitfieldMapper.Tests;

/// <summary>A game server in a process of its own, at one stage of a move.</summary>
internal sealed class StageProcess : IAsyncDisposable
{
    private readonly ConcurrentDictionary<int, TaskCompletionSource<Answer>> _waiting = [];
    private readonly TaskCompletionSource<Answer> _started = NewAnswer();
    private readonly Lock _writing = new();
    private readonly Process _process;
    private readonly Task<string> _errors;
    private readonly Task _reading;
    private int _lastNumber;
    private volatile bool _isKilled;

    public StageProcess(Site site, Stage stage, bool coalesces)
    {
        Stage = stage;
        _waiting[0] = _started;
        _process = Programs.Start(
            "tests/BitfieldMapper.Stages",
            [stage.ToString(), site.Redis.Configuration, coalesces.ToString()]
        );
        _errors = _process.StandardError.ReadToEndAsync();
        _reading = ReadAsync();
    }

    public Stage Stage { get; }

    /// <summary>Waits for its start-up. Returns why that was refused, or null if it runs.</summary>
    public async Task<string?> RefusalAsync()
    {
        await Task.WhenAny(_started.Task, _reading);
        return _started.Task.IsCompleted ? null : await _errors;
    }

    /// <summary>Throws a fault as the call threw it. A kill leaves the outcome unknown.</summary>
    public async Task<Result> AskAsync(Job job)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var pending = NewAnswer();
        _waiting[number] = pending;
        Send(job with { Number = number });
        await Task.WhenAny(pending.Task, _reading);
        if (!pending.Task.IsCompleted)
        {
            await _reading;
            throw _isKilled
                ? new BitfieldConnectionException($"{Stage} was killed.")
                : new InvalidOperationException($"{Stage} has crashed: {await _errors}");
        }

        var answer = await pending.Task;
        return answer.Error switch
        {
            null => answer.Result,
            nameof(BitfieldConnectionException) => throw new BitfieldConnectionException(answer.Detail!),
            nameof(BitfieldServerException) => throw new BitfieldServerException(answer.Detail!),
            _ => throw new InvalidOperationException($"{Stage} failed {job}: {answer.Detail}"),
        };
    }

    public async Task KillAsync()
    {
        _isKilled = true;
        _process.Kill();
        await _process.WaitForExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        await Task.WhenAny(_reading);
        _process.Dispose();
    }

    private static TaskCompletionSource<Answer> NewAnswer() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private void Send(Job job)
    {
        try
        {
            lock (_writing)
            {
                _process.StandardInput.WriteLine(JsonSerializer.Serialize(job));
            }
        }
        catch (IOException)
        {
            // It has ended, which the end of its output reports.
        }
    }

    private async Task ReadAsync()
    {
        while (await _process.StandardOutput.ReadLineAsync() is { } line)
        {
            // A kill can cut the last line short.
            if (_isKilled)
            {
                return;
            }

            var answer = JsonSerializer.Deserialize<Answer>(line)!;
            if (_waiting.TryRemove(answer.Number, out var pending))
            {
                pending.SetResult(answer);
            }
        }
    }
}
