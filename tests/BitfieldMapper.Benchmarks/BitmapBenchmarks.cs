using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class BitmapBenchmarks
{
    private const int Cells = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        await AddIdsAsync(bench);
        await ReadCellsAsync(bench);
        await CombineAsync(bench);
    }

    private static async Task AddIdsAsync(Bench bench)
    {
        var redis = bench.Database;
        var random = new Random(1);
        long[] ids = [.. Enumerable.Range(0, 200_000).Select(_ => random.NextInt64(10_000_000))];
        var set = new IdSet(bench.Store, "set");
        var distinct = ids.Distinct().Count();
        await bench.CompareAsync(
            "Fill a set with 200,000 ids below 10,000,000",
            ids.Length,
            [new("", FillAsync)],
            new Contender("`BITFIELD` with 900 SETs each", FillByHandAsync)
        );
        Require(await redis.StringBitCountAsync("p:bits") == distinct, "the peer added every id");

        async Task FillAsync()
        {
            await set.DeleteAsync();
            Require(await set.AddManyAsync(ids) == distinct, "we added every id");
        }

        async Task FillByHandAsync()
        {
            await redis.KeyDeleteAsync("p:bits");
            await Task.WhenAll(
                ids.Chunk(900)
                    .Select(async part =>
                        (
                            await redis.StringBitFieldAsync(
                                "p:bits",
                                Array.ConvertAll(part, id =>
                                    BitFieldOperation.Set(BitFieldEncoding.Unsigned(1), id, 1)
                                )
                            )
                        ).Dispose()
                    )
            );
        }
    }

    private static async Task ReadCellsAsync(Bench bench)
    {
        var random = new Random(1);
        var canvas = new PackedArray(bench.Store, "canvas", "u4", Cells);
        long[] cells = [.. Enumerable.Range(0, Cells).Select(_ => random.NextInt64(16))];
        await canvas.SetRangeAsync(0, cells);
        long[] ours = [];
        long[] theirs = [];
        await bench.CompareAsync(
            "Read a 1,000,000-cell `u4` array",
            Cells,
            [new("", async () => ours = await canvas.GetRangeAsync(0, Cells))],
            new Contender("`GET`, split the bytes", async () =>
                theirs = Nibbles((byte[])(await bench.Database.StringGetAsync("a:canvas"))!)
            )
        );
        Require(ours.SequenceEqual(cells) && theirs.SequenceEqual(cells), "both read the cells");
    }

    private static long[] Nibbles(byte[] bytes)
    {
        var cells = GC.AllocateUninitializedArray<long>(bytes.Length * 2);
        for (var i = 0; i < bytes.Length; i++)
        {
            cells[2 * i] = bytes[i] >> 4;
            cells[(2 * i) + 1] = bytes[i] & 15;
        }

        return cells;
    }

    private static async Task CombineAsync(Bench bench)
    {
        var redis = bench.Database;
        var random = new Random(1);
        var bytes = new byte[64_000_000];
        var a = await FillAsync("a");
        var b = await FillAsync("b");
        long count = 0;
        var both = new BitString();
        await bench.CompareAsync(
            "Count 64 MB locally (bytes)",
            bytes.Length,
            [new("", Locally(() => count = a.Count())) { Target = 1 }],
            new Contender("`BITCOUNT`", () => redis.StringBitCountAsync("a"))
        );
        await bench.CompareAsync(
            "AND two 64 MB strings locally (bytes)",
            bytes.Length,
            [
                new("", Locally(() => both = BitString.Combine(BitOperator.And, a, b)))
                {
                    Target = 1,
                },
            ],
            new Contender("`BITOP`", () =>
                redis.StringBitOperationAsync(Bitwise.And, "c", "a", "b")
            )
        );
        Require(
            count == await redis.StringBitCountAsync("a")
                && both.Count() == await redis.StringBitCountAsync("c"),
            "the engine agrees with Redis"
        );

        async Task<BitString> FillAsync(string key)
        {
            random.NextBytes(bytes);
            await redis.StringSetAsync(key, bytes);
            return new(bytes);
        }
    }
}
