using System.Collections.Concurrent;

namespace BitfieldMapper.Tests;

[Collection<RunsAlone>]
public class IdMapHistoryTests
{
    private const int Ids = 10_000;
    private const int IdsPerCall = 25;

    [Theory]
    [MemberData(nameof(HistoryTests.Seeds), MemberType = typeof(HistoryTests))]
    public async Task Stores_that_race_through_faults_agree_on_every_number(int seed)
    {
        await using var site = await Site.StartAsync(cluster: seed % 2 == 1);
        var database = site.Redis.GetDatabase();
        await new Workload(database).PrepareAsync();
        var random = new Random(seed);
        RecordId[] ids =
        [
            .. Enumerable
                .Range(0, Ids)
                .Select(i => i % 4 == 0 ? $"name-{i}" : (RecordId)random.NextInt64()),
        ];
        var answers = new ConcurrentBag<(RecordId Id, long Number)>();
        var failures = 0;

        // With its keys in one realm, the map meets each move of that realm's slot, and may miss
        // every fault that fails a call.
        var inOneRealm = seed % 4 == 3;

        // Each fault meets ids that nobody has asked for yet.
        Func<Random, Task>[] faults = [.. site.Faults.OrderBy(_ => random.Next())];
        foreach (var (fault, share) in faults.Zip(ids.Chunk((Ids / faults.Length) + 1)))
        {
            var racers = Enumerable
                .Range(0, 3)
                .Select(racer => Task.Run(() => RaceAsync(racer, share)))
                .ToList();
            await fault(random);
            await Task.WhenAll(racers);
        }

        var agreed = answers.Distinct().ToList();
        Assert.Equal(3 * Ids, answers.Count);
        Assert.Equal(
            (Ids, Ids),
            (agreed.Count, agreed.DistinctBy(answer => answer.Number).Count())
        );
        RecordId?[] found = [];
        await Wait.UntilAsync("the servers answer", async () =>
            await Record.ExceptionAsync(async () =>
                found = await Open(0).IdsOfAsync(agreed.Select(answer => answer.Number))
            )
                is null
        );
        Assert.Equal(agreed.Select(answer => (RecordId?)answer.Id), found);
        Assert.True(failures > 0 || inOneRealm, "No fault reached a call.");
        IdMap Open(int racer) =>
            new(
                new RedisBitfieldStore(
                    database,
                    new()
                    {
                        Coalesce = racer == 1,
                        KeyPrefix = inOneRealm ? Workload.PrefixOf(0) : "",
                    }
                ),
                "ids",
                expectedCount: 1000 << racer
            );

        async Task RaceAsync(int racer, RecordId[] share)
        {
            var map = Open(racer);
            foreach (var group in share.Chunk(IdsPerCall))
            {
                long[] numbers = [];
                Func<Task> ask = async () =>
                    numbers =
                        racer == 0
                            ? await Task.WhenAll(group.Select(id => map.GetOrAddAsync(id).AsTask()))
                            : await map.GetOrAddManyAsync(group);
                await Wait.UntilAsync("the ids have numbers", async () =>
                {
                    var applied = await Claim.JudgeAsync(ask) == Verdict.Applied;
                    Interlocked.Add(ref failures, applied ? 0 : 1);
                    return applied;
                });
                foreach (var answer in group.Zip(numbers))
                {
                    answers.Add(answer);
                }
            }
        }
    }
}
