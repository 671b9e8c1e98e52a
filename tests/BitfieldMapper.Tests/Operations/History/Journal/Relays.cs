using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json;
using BitfieldMapper.Stages;

namespace BitfieldMapper.Tests;

/// <summary>When a follower is killed.</summary>
internal enum Death
{
    /// <summary>In its function, with some of the changes not saved.</summary>
    WhileSaving,

    /// <summary>In its function, with all of them saved.</summary>
    BeforeAcknowledging,

    /// <summary>Whatever it is doing, which may be standing by.</summary>
    AnyTime,
}

/// <summary>Two processes that follow under one name, and are replaced when they are killed.</summary>
internal sealed class Relays : IAsyncDisposable
{
    private readonly Site _site;
    private readonly Deliveries _deliveries;
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentQueue<Death> _deaths = [];

    // The next process to get a delivery takes this, and dies in its function.
    private readonly ConcurrentQueue<(Death Death, double Share)> _traps = [];
    private readonly TaskCompletionSource[] _kills = [new(), new()];

    public Relays(Site site, Deliveries deliveries)
    {
        _site = site;
        _deliveries = deliveries;
        Running = [.. Enumerable.Range(0, _kills.Length).Select(KeepRunningAsync)];
    }

    /// <summary>One that ends before the test does has failed.</summary>
    public Task[] Running { get; }

    public IReadOnlyCollection<Death> Deaths => _deaths;

    /// <summary>Kills processes at random times, in each way by turns.</summary>
    public async Task KillAtRandomAsync(Random random, CancellationToken stop)
    {
        var deaths = Enum.GetValues<Death>();
        for (var turn = random.Next(deaths.Length); !stop.IsCancellationRequested; turn++)
        {
            await Task.Delay(random.Next(500, 2000), CancellationToken.None);
            var earlier = _deaths.Count;
            var death = deaths[turn % deaths.Length];
            if (death == Death.AnyTime)
            {
                random.Pick(_kills).TrySetResult();
            }
            else
            {
                _traps.Enqueue((death, random.NextDouble()));
            }

            // Once the writers have stopped, a trap waits for the last changes.
            await UntilAsync("a follower is killed", () => _deaths.Count > earlier || stop.IsCancellationRequested);
        }
    }

    public Task UntilMoreAreSavedAsync()
    {
        var earlier = _deliveries.Count;
        return UntilAsync("more changes are saved", () => _deliveries.Count > earlier);
    }

    /// <summary>Throws a follower's failure at once, instead of waiting in vain.</summary>
    public async Task UntilAsync(string what, Func<bool> condition)
    {
        var waiting = Wait.UntilAsync(what, () => Task.FromResult(condition()));
        await await Task.WhenAny([.. Running, waiting]);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(Running).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _stop.Dispose();
    }

    private async Task KeepRunningAsync(int place)
    {
        while (true)
        {
            var death = await RunUntilKilledAsync(_kills[place].Task);
            _kills[place] = new();
            await EndLeaseAsync();
            _deaths.Enqueue(death);
        }
    }

    private async Task<Death> RunUntilKilledAsync(Task kill)
    {
        using var process = Programs.Start("tests/BitfieldMapper.Stages", [Relay.Name, _site.Redis.Configuration]);
        try
        {
            return await ServeAsync(process, kill);
        }
        finally
        {
            process.Kill();
            await process.WaitForExitAsync();
        }
    }

    private async Task<Death> ServeAsync(Process process, Task kill)
    {
        var errors = process.StandardError.ReadToEndAsync();
        while (true)
        {
            var reading = process.StandardOutput.ReadLineAsync();
            if (await Task.WhenAny(kill, reading).WaitAsync(_stop.Token) == kill)
            {
                return Death.AnyTime;
            }

            var line = await reading ?? throw new InvalidOperationException($"A follower has crashed: {await errors}");
            var changes = JsonSerializer.Deserialize<BitfieldChange[]>(line)!;
            if (_traps.TryDequeue(out var trap))
            {
                var share = trap.Death == Death.WhileSaving ? trap.Share : 1;
                _deliveries.Save(changes, (int)(changes.Length * share));
                return trap.Death;
            }

            _deliveries.Save(changes, changes.Length);
            await process.StandardInput.WriteLineAsync();
        }
    }

    // A dead process's lease would last ten seconds. If the standby was killed, this ends the lease
    // of a live one, and two may then follow for a while, which must lose nothing either.
    private Task EndLeaseAsync() => Wait.UntilAsync("the lease is ended", async () =>
        {
            await _site.Redis.GetDatabase().HashSetAsync("bitfield:journal:followers", Relay.Name, "0 x");
            return true;
        });
}
