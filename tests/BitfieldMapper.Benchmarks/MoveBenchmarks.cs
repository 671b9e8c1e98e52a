namespace BitfieldMapper.Benchmarks;

/// <summary>What a move costs the game's own calls.</summary>
internal static class MoveBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;

    public static async Task RunAsync(Bench bench)
    {
        var moving = new MovingPurseRepository(bench.Store);
        var settled = new PurseRepository(bench.Peers);
        await bench.CompareAsync(
            "Increment a moving field that has moved",
            Calls,
            [new("", Adding(id => moving.Gold.IncrementAsync(id, 1), gold => gold)) { Target = 0.9 }],
            new Contender(
                "a guarded update",
                Adding(id => settled.UpdateAsync(id, new PurseUpdate().IncrementGold(1)), result => result.After.Gold)
            )
        );
        await bench.CompareAsync(
            "Increment the field beside it",
            Calls,
            [new("", Wrapping(id => moving.Gems.IncrementAsync(id, 1, Overflow.Wrap)))],
            new Contender("in a record with no move", Wrapping(id => settled.Gems.IncrementAsync(id, 1, Overflow.Wrap)))
        );
    }

    private static Work Adding<T>(Func<int, Task<T>> add, Func<T, long> goldOf) =>
        Work.Calling(Calls, Ids, add, goldOf, (_, call) => call);

    private static Work Wrapping(Func<int, Task<byte>> add) =>
        Work.Calling(Calls, Ids, add, gems => gems, (_, call) => (byte)call);
}
