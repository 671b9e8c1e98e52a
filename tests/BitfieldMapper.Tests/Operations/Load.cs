using System.Diagnostics;

namespace BitfieldMapper.Tests;

/// <summary>
/// Callers that increment without pause, in every way the library offers, and count what they were told.
/// </summary>
internal sealed class Load
{
    private readonly List<Worker> _workers;
    private readonly Task _running;
    private volatile bool _stopping;

    public Load(StackExchange.Redis.IDatabaseAsync database)
    {
        var plain = new PlayerStatsRepository(new RedisBitfieldStore(database));
        var merging = new PlayerStatsRepository(new RedisBitfieldStore(database, new() { Coalesce = true }));
        var update = new PlayerStatsUpdate().IncrementGold(1).IncrementKills(1);
        _workers =
        [
            new(plain, "plain", id => plain.Kills.IncrementAsync(id, 1)),
            new(plain, "coalesced", id => merging.Kills.IncrementAsync(id, 1)),
            new(plain, "guarded", id => merging.UpdateAsync(id, update), Pays: true),
            new(
                plain,
                "once",
                id => plain.UpdateOnceAsync(id, update, $"{Guid.NewGuid():N}", TimeSpan.FromSeconds(1)),
                Pays: true
            ),
            new(plain, "batched", id =>
            {
                var batch = plain.CreateBatch();
                batch.Increment(plain.Kills, id, 1);
                return batch.ExecuteAsync();
            }),
        ];
        _running = Task.WhenAll(
            _workers.SelectMany(worker => Enumerable.Range(0, 4).Select(_ => Task.Run(() => RunAsync(worker))))
        );
    }

    public IEnumerable<string> Keys => _workers.Select(worker => $"player:{worker.Id}:stats");

    public long Unknown => _workers.Sum(worker => worker.Unknown);

    public long Rejected => _workers.Sum(worker => worker.Rejected);

    public Task ProgressAsync()
    {
        var before = _workers.ConvertAll(worker => worker.Acknowledged);
        return Wait.UntilAsync("every kind of call succeeds again", () =>
            Task.FromResult(
                _running.IsFaulted || _workers.Zip(before).All(pair => pair.First.Acknowledged > pair.Second + 20)
            )
        );
    }

    /// <summary>Fails if a call hangs, or if a write was lost, applied twice or applied by half.</summary>
    public async Task StopAndCheckAsync()
    {
        _stopping = true;
        await _running.WaitAsync(TimeSpan.FromSeconds(30));
        foreach (var worker in _workers)
        {
            var stored = await worker.Players.GetAsync(worker.Id);
            Assert.InRange(stored.Kills, worker.Acknowledged, worker.Acknowledged + worker.Unknown);
            Assert.Equal(worker.Pays ? stored.Kills : 0, stored.Gold);
        }
    }

    private async Task RunAsync(Worker worker)
    {
        for (
            var clock = Stopwatch.StartNew();
            !_stopping && clock.Elapsed < TimeSpan.FromMinutes(2);
            await Task.Delay(1)
        )
        {
            switch (await Record.ExceptionAsync(() => worker.Increment(worker.Id)))
            {
                case null:
                    Interlocked.Increment(ref worker.Acknowledged);
                    break;
                case BitfieldConnectionException or BitfieldBatchException { Unknown: [_] }:
                    Interlocked.Increment(ref worker.Unknown);
                    break;
                case BitfieldServerException or BitfieldBatchException { NotSent: [_] }:
                    Interlocked.Increment(ref worker.Rejected);
                    break;
                case var unexpected:
                    throw unexpected;
            }
        }
    }

    private sealed record Worker(
        PlayerStatsRepository Players,
        string Id,
        Func<string, Task> Increment,
        bool Pays = false
    )
    {
        public long Acknowledged;
        public long Unknown;
        public long Rejected;
    }
}
