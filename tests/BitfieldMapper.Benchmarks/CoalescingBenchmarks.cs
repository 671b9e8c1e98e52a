using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class CoalescingBenchmarks
{
    private const int Calls = 50_000;

    public static async Task RunAsync(Bench bench)
    {
        var (plain, merging) = (
            new ProfileRepository(bench.Store),
            new ProfileRepository(new RedisBitfieldStore(bench.Database, new() { Coalesce = true }))
        );
        await CompareAsync(
            "Coalesced increments on one hot key",
            Calls,
            Concurrently(Calls, _ => merging.Kills.IncrementAsync(1, 1)),
            new Peer(
                "one command each",
                Concurrently(Calls, _ =>
                    bench.Database.StringBitFieldAsync(
                        "profile:1",
                        BitFieldOperation.IncrementBy(BitFieldEncoding.UInt32, 64, 1)
                    )
                ),
                6
            )
        );
        Require(await plain.Kills.GetAsync(1) % Calls == 0, "every increment was applied");

        await CompareAsync(
            "Coalescing on, 10,000 cold keys",
            Calls,
            Concurrently(Calls, i => merging.Kills.IncrementAsync(i % 10_000, 1)),
            new Peer(
                "coalescing off",
                Concurrently(Calls, i => plain.Kills.IncrementAsync(i % 10_000, 1)),
                0.9
            )
        );
    }
}
