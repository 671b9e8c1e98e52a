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
        await bench.ScaleAsync("Number 50,000 new ids", Numbering(50_000), Numbering(5000), atMost: 12);
        await MemoryAsync(bench, "random 64-bit ids", words, atMost: 36);
        await MemoryAsync(bench, "GUIDs", Array.ConvertAll(words, _ => (RecordId)Guid.NewGuid()), atMost: null);

        Work Numbering(int count) =>
            Work.Returning(
                    () => new IdMap(bench.Store, $"map{++maps}", count).GetOrAddManyAsync(words.Take(count)),
                    numbers => numbers.SequenceEqual(FirstNumbers(count))
                )
                .AndStoring(_ => HoldsAsync(new(bench.Store, $"map{maps}", count), words[..count]));
    }

    private static IEnumerable<long> FirstNumbers(int count) =>
        Enumerable.Range(0, count).Select(number => (long)number);

    private static async Task<bool> HoldsAsync(IdMap map, RecordId[] ids) =>
        (await map.IdsOfAsync(FirstNumbers(ids.Length))).SequenceEqual(ids.Cast<RecordId?>());

    private static async Task CachedAsync(Bench bench, RecordId[] ids)
    {
        const int calls = 30_000;
        var map = new IdMap(bench.Store, "players", ids.Length);
        var mapped = new ScoreRepository(bench.Store);
        var dense = new ScoreRepository(bench.Peers);
        await map.GetOrAddManyAsync(ids);
        var ours = Incrementing(mapped, () => Task.WhenAll(Enumerable.Range(0, Callers).Select(CallAsync)));
        var peer = Incrementing(dense, Concurrently(calls, i => dense.Points.IncrementAsync(i % ids.Length, 1)));
        await bench.CompareAsync(
            "Increment through a cached id",
            calls,
            [new("", ours) { Target = 0.9 }],
            new Contender("a dense id", peer)
        );

        Work Incrementing(ScoreRepository scores, Func<Task> run) =>
            Work.Storing(run, runs => scores.HoldsAsync(ids.Length, _ => new((uint)(runs * calls / ids.Length), 0)));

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
        var map = new IdMap(store, "players", Records);
        var scores = new ScoreRepository(store);
        var keyedScores = new KeyedScoreRepository(store);
        var mapped = await bench.BytesEachAsync(
            Records,
            Work.Storing(
                async () =>
                    await scores.SetManyAsync(
                        (await map.GetOrAddManyAsync(ids)).Select(number => (number, new Score(1, 100)))
                    ),
                async _ => await HoldsAsync(map, ids) && await scores.HoldsAsync(Records, _ => new(1, 100))
            )
        );
        var keyed = await bench.BytesEachAsync(
            Records,
            Work.Storing(
                () => keyedScores.SetManyAsync(ids.Select(id => (id, new KeyedScore(1, 100)))),
                async _ =>
                    (await keyedScores.GetManyAsync(ids)).Count(score => score == new KeyedScore(1, 100)) == Records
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
