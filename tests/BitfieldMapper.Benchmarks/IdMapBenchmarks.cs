using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class IdMapBenchmarks
{
    private const int Records = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        var random = new Random(1);
        RecordId[] words =
        [
            .. Enumerable
                .Range(0, Records)
                .Select(_ => (RecordId)(ulong)random.NextInt64(long.MinValue, long.MaxValue)),
        ];
        await CachedAsync(bench, words[..10_000]);

        var maps = 0;
        await bench.ScaleAsync(
            "Number 50,000 new ids",
            () => NumberAsync(50_000),
            () => NumberAsync(5000),
            atMost: 12
        );
        await MemoryAsync(bench, "random 64-bit ids", words, atMost: 36);
        await MemoryAsync(
            bench,
            "GUIDs",
            Array.ConvertAll(words, _ => (RecordId)Guid.NewGuid()),
            atMost: null
        );

        Task NumberAsync(int count) =>
            new IdMap(bench.Store, $"map{maps++}", count).GetOrAddManyAsync(words.Take(count));
    }

    private static async Task CachedAsync(Bench bench, RecordId[] ids)
    {
        const int calls = 30_000;
        var map = new IdMap(bench.Store, "players", ids.Length);
        var mapped = new ScoreRepository(bench.Store);
        var dense = new ScoreRepository(bench.Peers);
        await map.GetOrAddManyAsync(ids);
        var ours = new Contender("", () =>
            Task.WhenAll(Enumerable.Range(0, Callers).Select(CallAsync))
        )
        {
            Target = 0.9,
        };
        await bench.CompareAsync(
            "Increment through a cached id",
            calls,
            [ours],
            new Contender(
                "a dense id",
                Concurrently(calls, i => dense.Points.IncrementAsync(i % ids.Length, 1))
            )
        );
        Require(
            await mapped.Points.SumAsync() == ours.Runs * calls,
            "each of our increments was applied"
        );

        async Task CallAsync(int caller)
        {
            for (var i = caller; i < calls; i += Callers)
            {
                await mapped.Points.IncrementAsync(await map.GetOrAddAsync(ids[i % ids.Length]), 1);
            }
        }
    }

    private static async Task MemoryAsync(Bench bench, string kind, RecordId[] ids, double? atMost)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var mapped = await bench.BytesEachAsync(Records, async () =>
        {
            var numbers = await new IdMap(store, "players", Records).GetOrAddManyAsync(ids);
            Require(numbers.Max() == Records - 1, "every id got a number of its own");
            await new ScoreRepository(store).SetManyAsync(
                numbers.Select(number => (number, new Score(1, 100)))
            );
        });
        var keyed = await bench.BytesEachAsync(Records, () =>
            new KeyedScoreRepository(store).SetManyAsync(
                ids.Select(id => (id, new KeyedScore(1, 100)))
            )
        );
        MemoryBenchmarks.Row(
            $"Redis memory, 1,000,000 8-byte records and an `IdMap` of {kind}",
            "a bitfield key each",
            mapped,
            keyed,
            atMost
        );
    }
}
