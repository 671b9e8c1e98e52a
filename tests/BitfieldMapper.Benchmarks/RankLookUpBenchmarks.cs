using static BitfieldMapper.Benchmarks.Bench;
using static BitfieldMapper.Benchmarks.QueryBenchmarks;

namespace BitfieldMapper.Benchmarks;

internal static class RankLookUpBenchmarks
{
    private const int Calls = 2000;

    public static async Task RunAsync(Bench bench, FieldRanking<int> ranking, Standings standings)
    {
        var redis = bench.Database;
        foreach (var ids in Enumerable.Range(0, Records).Chunk(10_000))
        {
            await redis.SortedSetAddAsync(
                "board",
                Array.ConvertAll(ids, id => new SortedSetEntry(id, PlayerOf(id).Points))
            );
        }

        await CompareAsync(
            "A player's rank",
            "`ZREVRANK`",
            100,
            Asking(id => ranking.RankOf(id), (id, rank) => rank == standings.RankOf(id)),
            callers =>
                Asking(
                    callers,
                    id => redis.SortedSetRankAsync("board", id, Order.Descending),
                    (id, position) => position == standings.SortedSetPositionOf(id)
                )
        );
        await CompareAsync(
            "A page of 20",
            "`ZREVRANGE`",
            10,
            Asking(skip => ranking.Page(skip, 20), (skip, page) => page.SequenceEqual(standings.Page(skip, 20))),
            callers =>
                Asking(
                    callers,
                    skip => redis.SortedSetRangeByRankWithScoresAsync("board", skip, skip + 19, Order.Descending),
                    (skip, page) => page.SequenceEqual(standings.SortedSetPage(skip, 20))
                )
        );

        async Task CompareAsync(string work, string peer, double target, Work local, Func<int, Work> remote)
        {
            var ours = new Contender("", local) { Target = target };
            var alone = new Contender($"{peer}, one caller", remote(1));
            var together = new Contender($"{peer}, {Callers} callers", remote(Callers));
            await bench.TimeAsync(work, ours, alone, together);
            Report.Speed(work, Calls, ours, alone, isStrongest: true);
            Report.Speed(work, Calls, ours, together, isStrongest: true);
        }
    }

    // New in each round, so that neither side answers from the processor's cache.
    private static int AnyNumber() => Random.Shared.Next(Records);

    private static Work Asking<T>(Func<int, T> ask, Func<int, T, bool> isRight) =>
        new(
            Locally(() =>
            {
                for (var call = 0; call < Calls; call++)
                {
                    ask(AnyNumber());
                }
            }),
            _ => AreRightAsync(number => Task.FromResult(ask(number)), isRight)
        );

    private static Work Asking<T>(int callers, Func<int, Task<T>> ask, Func<int, T, bool> isRight) =>
        new(Concurrently(Calls, _ => ask(AnyNumber()), callers), _ => AreRightAsync(ask, isRight));

    private static Task<bool> AreRightAsync<T>(Func<int, Task<T>> ask, Func<int, T, bool> isRight) =>
        Stored.EachAsync(Calls, async _ =>
        {
            var number = AnyNumber();
            return isRight(number, await ask(number));
        });
}
