using static BitfieldMapper.Benchmarks.Bench;
using static BitfieldMapper.Benchmarks.QueryBenchmarks;

namespace BitfieldMapper.Benchmarks;

internal static class RankLookUpBenchmarks
{
    public static async Task RunAsync(Bench bench, FieldRanking<uint> ranking)
    {
        const int calls = 2000;
        var redis = bench.Database;
        foreach (var ids in Enumerable.Range(0, Records).Chunk(10_000))
        {
            await redis.SortedSetAddAsync(
                "board",
                Array.ConvertAll(ids, id => new SortedSetEntry(id, PlayerOf(id).Points))
            );
        }

        // New ids in each round, so that neither side answers from the processor's cache.
        var random = new Random(1);
        await CompareAsync(
            "A player's rank",
            "`ZREVRANK`",
            100,
            id => ranking.RankOf(id) > 0,
            id => redis.SortedSetRankAsync("board", id, Order.Descending)
        );
        await CompareAsync(
            "A page of 20",
            "`ZREVRANGE`",
            10,
            skip => ranking.Page(skip, 20).Count > 0,
            skip =>
                redis.SortedSetRangeByRankWithScoresAsync(
                    "board",
                    skip,
                    skip + 19,
                    Order.Descending
                )
        );

        async Task CompareAsync(
            string work,
            string peer,
            double target,
            Func<int, bool> local,
            Func<int, Task> remote
        )
        {
            var ours = new Contender(
                "",
                Locally(() =>
                {
                    for (var call = 0; call < calls; call++)
                    {
                        Require(local(random.Next(Records)), "the ranking answers");
                    }
                })
            )
            {
                Target = target,
            };
            var alone = new Contender(
                $"{peer}, one caller",
                Concurrently(calls, _ => remote(random.Next(Records)), callers: 1)
            );
            var together = new Contender(
                $"{peer}, {Callers} callers",
                Concurrently(calls, _ => remote(Random.Shared.Next(Records)))
            );
            await bench.TimeAsync(ours, alone, together);
            Report.Speed(work, calls, ours, alone, isStrongest: true);
            Report.Speed(work, calls, ours, together, isStrongest: true);
        }
    }
}
