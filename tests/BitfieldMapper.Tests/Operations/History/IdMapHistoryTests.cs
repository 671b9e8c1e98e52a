using System.Collections.Concurrent;

namespace BitfieldMapper.Tests;

[Collection<RunsAlone>]
[Slow]
public class IdMapHistoryTests
{
    private const int Racers = 3;
    private const int IdsPerCall = 25;

    private readonly ConcurrentDictionary<Verdict, int> _verdicts = new();
    private readonly Dictionary<RecordId, long> _numbers = [];

    /// <summary>On a cluster, the map's keys lie on all nodes, or all in the slot that moves.</summary>
    public static TheoryData<int, string> Cases
    {
        get
        {
            var cases = new TheoryData<int, string>();
            foreach (var seed in Seeds.OfHistory(shift: 1))
            {
                cases.Add(seed, "");
                if (Site.IsCluster(seed))
                {
                    cases.Add(seed, "{one-slot}:");
                }
            }

            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task Stores_that_race_through_faults_agree_on_every_number(int seed, string prefix)
    {
        await using var site = await Site.StartAsync(seed);
        using var stop = new CancellationTokenSource();
        IdMap[] maps = [.. Enumerable.Range(0, Racers).Select(Open)];
        var race = Task.Run(() => RaceAsync(maps, new(seed), stop.Token));
        var traffic = new Traffic([race], [$"{prefix}bitfield:map:ids"], _verdicts.GetValueOrDefault);
        var random = new Random(seed);
        try
        {
            foreach (var fault in site.FaultsFor(traffic).OrderBy(_ => random.Next()))
            {
                await traffic.UntilMoreAsync(Verdict.Applied, calls: 1000);
                await fault(random);
            }

            await traffic.UntilMoreAsync(Verdict.Applied, calls: 100);
        }
        finally
        {
            await stop.CancelAsync();
        }

        await race;
        Assert.Distinct(_numbers.Values);
        await Claim.UntilAppliedAsync(async () =>
        {
            var reader = Open(0);
            Assert.Equal(_numbers.Keys.Cast<RecordId?>(), await reader.IdsOfAsync(_numbers.Values));
            Assert.Equal(_numbers.Values, await reader.GetOrAddManyAsync(_numbers.Keys));
        });
        Assert.NotEqual(0, traffic.Count(Verdict.Refused));
        Assert.NotEqual(0, traffic.Count(Verdict.Unknown));

        IdMap Open(int racer) =>
            new(
                new RedisBitfieldStore(site.Redis.GetDatabase(), new() { Coalesce = racer == 1, KeyPrefix = prefix }),
                "ids",
                expectedCount: 1000 << racer
            );
    }

    /// <summary>All maps ask for the same new ids at once, so that every fault meets a race.</summary>
    private async Task RaceAsync(IdMap[] maps, Random random, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            RecordId[] ids =
            [
                .. Enumerable
                    .Range(_numbers.Count, IdsPerCall)
                    .Select(i => i % 4 == 0 ? $"name-{i}" : (RecordId)random.NextInt64()),
            ];
            var answers = await Task.WhenAll(
                Task.WhenAll(ids.Select(id => AskAsync(() => maps[0].GetOrAddAsync(id).AsTask()))),
                AskAsync(() => maps[1].GetOrAddManyAsync(ids)),
                AskAsync(() => maps[2].GetOrAddManyAsync(ids))
            );
            Assert.All(answers, answer => Assert.Equal(answers[0], answer));
            foreach (var (id, number) in ids.Zip(answers[0]))
            {
                _numbers.Add(id, number);
            }
        }
    }

    private async Task<T> AskAsync<T>(Func<Task<T>> ask)
    {
        T answer = default!;
        await Claim.UntilAppliedAsync(
            async () => answer = await ask(),
            verdict => _verdicts.AddOrUpdate(verdict, 1, (_, count) => count + 1)
        );
        return answer;
    }
}
