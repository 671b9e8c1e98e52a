using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class BitmapBenchmarks
{
    public static async Task RunAsync(Bench bench)
    {
        var (redis, random) = (bench.Database, new Random(1));
        long[] ids = [.. Enumerable.Range(0, 200_000).Select(_ => random.NextInt64(10_000_000))];
        var set = new IdSet(bench.Store, "set");
        await CompareAsync(
            "Add 200,000 ids below 10,000,000",
            ids.Length,
            () => set.AddManyAsync(ids),
            OneCommandEach(
                "`SETBIT`",
                ids.Length,
                i => redis.StringSetBitAsync("bits", ids[i], true),
                target: 8
            )
        );
        Require(
            await set.CountAsync() == await redis.StringBitCountAsync("bits"),
            "both hold the same ids"
        );

        const int cells = 1_000_000;
        var canvas = new PackedArray(bench.Store, "canvas", "u4", cells);
        await canvas.SetRangeAsync(
            0,
            [.. Enumerable.Range(0, cells).Select(_ => random.NextInt64(16))]
        );
        var gets = Enumerable
            .Range(0, cells)
            .Select(i => BitFieldOperation.Get(BitFieldEncoding.Unsigned(4), i * 4L))
            .Chunk(1000)
            .ToArray();
        await CompareAsync(
            "Read a 1,000,000-cell `u4` array",
            cells,
            () => canvas.GetRangeAsync(0, cells),
            new Peer("`BITFIELD_RO`, 1,000 GETs each", () => GetCellsAsync(redis, gets), 20)
        );
        Require(
            (await GetCellsAsync(redis, gets))
                .AsEnumerable()
                .SequenceEqual(await canvas.GetRangeAsync(0, cells)),
            "both read the same cells"
        );

        var bytes = new byte[64_000_000];
        var (a, b) = (await FillAsync("a"), await FillAsync("b"));
        long count = 0;
        await CompareAsync(
            "Count 64 MB locally (bytes)",
            bytes.Length,
            Locally(() => count = a.Count()),
            new Peer("`BITCOUNT`", () => redis.StringBitCountAsync("a"), 1)
        );
        await CompareAsync(
            "AND two 64 MB strings locally (bytes)",
            bytes.Length,
            Locally(() => BitString.Combine(BitOperator.And, a, b)),
            new Peer("`BITOP`", () => redis.StringBitOperationAsync(Bitwise.And, "c", "a", "b"), 1)
        );
        Require(
            count == await redis.StringBitCountAsync("a")
                && BitString.Combine(BitOperator.And, a, b).Count()
                    == await redis.StringBitCountAsync("c"),
            "the engine agrees with Redis"
        );

        async Task<BitString> FillAsync(string key)
        {
            random.NextBytes(bytes);
            await redis.StringSetAsync(key, bytes);
            return new(bytes);
        }
    }

    private static async Task<long[]> GetCellsAsync(IDatabase redis, BitFieldOperation[][] gets)
    {
        var values = new long[gets.Length * 1000];
        await Concurrently(gets.Length, async part =>
        {
            using var replies = await redis.StringBitFieldAsync("canvas", gets[part]);
            for (var i = 0; i < replies.Length; i++)
            {
                values[(part * 1000) + i] = replies.Span[i].GetValueOrDefault();
            }
        })();
        return values;
    }
}
