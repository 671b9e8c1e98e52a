using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class MemoryBenchmarks
{
    private const int Records = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        var redis = bench.Database;
        var store = new RedisBitfieldStore(redis);
        var packed = await bench.BytesEachAsync(Records, Filling(new ScoreRepository(store), id => new((uint)id, 100)));
        var keyed = await bench.BytesEachAsync(
            Records,
            Filling(new KeyedScoreRepository(store), id => new((uint)id, 100))
        );
        var hashes = await bench.BytesEachAsync(Records, FillingHashes(redis));

        const string work = "Redis memory, 1,000,000 packed 8-byte records";
        Row(work, "a bitfield key each", packed, keyed, atMost: 8.5);
        Row(work, "a hash each", packed, hashes);

        foreach (var spacing in new[] { 1, 300 })
        {
            long[] members = [.. Enumerable.Range(0, Records).Select(id => (long)id * spacing)];
            var chunked = await bench.BytesEachAsync(Records, FillingIdSet(new(store, "ids"), members));
            var plain = await bench.BytesEachAsync(Records, FillingRedisSet(redis, members));
            Row($"Redis memory, an `IdSet` of 1,000,000 ids, {spacing} apart", "a Redis set", chunked, plain);
        }
    }

    public static void Row(string work, string peer, double ours, double theirs, double? atMost = null) =>
        Report.Row(
            work,
            peer,
            $"{ours:0.00} B each",
            $"{theirs:0} B each",
            $"{theirs / ours:0.0}x",
            target: atMost is null ? "" : Report.Verdict($"at most {atMost} B", ours <= atMost)
        );

    private static Work Filling<TRecord>(BitfieldRepository<TRecord> repository, Func<int, TRecord> recordOf) =>
        Work.Storing(
            () => repository.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, recordOf(id)))),
            _ => repository.HoldsAsync(Records, recordOf)
        );

    private static Work FillingHashes(IDatabase redis) =>
        Work.Storing(
            Pipelined(Records, id => redis.HashSetAsync($"score:{id}", [new("Points", id), new("Games", 100)])),
            _ =>
                Stored.EachAsync(Records, async id =>
                    await redis.HashGetAsync($"score:{id}", ["Points", "Games"]) is [var points, var games]
                    && points == id
                    && games == 100
                )
        );

    private static Work FillingIdSet(IdSet set, long[] members) =>
        Work.Storing(
            () => set.AddManyAsync(members.AsEnumerable()),
            async _ => await set.ScanAsync().SequenceEqualAsync(members.ToAsyncEnumerable())
        );

    private static Work FillingRedisSet(IDatabase redis, long[] members) =>
        Work.Storing(
            () =>
                Task.WhenAll(
                    members
                        .Chunk(1000)
                        .Select(part => redis.SetAddAsync("ids", Array.ConvertAll(part, id => (RedisValue)id)))
                ),
            async _ => (await redis.SetMembersAsync("ids")).Select(id => (long)id).Order().SequenceEqual(members)
        );
}
