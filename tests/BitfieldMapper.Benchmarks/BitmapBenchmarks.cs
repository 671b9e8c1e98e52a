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
        long[] members = [.. ids.Distinct().Order()];
        var ours = Work.Returning(FillAsync, added => added == members.Length)
            .AndStoring(async _ => (await set.ScanAsync().ToArrayAsync()).SequenceEqual(members));
        var peer = Work.Storing(FillByHandAsync, async _ =>
            SetBits((byte[])(await redis.StringGetAsync("p:bits"))!).SequenceEqual(members)
        );
        await bench.CompareAsync(
            "Fill a set with 200,000 ids below 10,000,000",
            ids.Length,
            [new("", ours)],
            new Contender("`BITFIELD` with 900 SETs each", peer)
        );

        async Task<long> FillAsync()
        {
            await set.DeleteAsync();
            return await set.AddManyAsync(ids);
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
                                Array.ConvertAll(part, id => BitFieldOperation.Set(BitFieldEncoding.Unsigned(1), id, 1))
                            )
                        ).Dispose()
                    )
            );
        }
    }

    private static IEnumerable<long> SetBits(byte[] bytes) =>
        Enumerable
            .Range(0, bytes.Length * 8)
            .Where(bit => (bytes[bit / 8] & (0x80 >> (bit % 8))) != 0)
            .Select(bit => (long)bit);

    private static async Task ReadCellsAsync(Bench bench)
    {
        var random = new Random(1);
        var canvas = new PackedArray(bench.Store, "canvas", "u4", Cells);
        long[] cells = [.. Enumerable.Range(0, Cells).Select(_ => random.NextInt64(16))];
        await canvas.SetRangeAsync(0, cells);
        await bench.CompareAsync(
            "Read a 1,000,000-cell `u4` array",
            Cells,
            [new("", Work.Returning(() => canvas.GetRangeAsync(0, Cells), AreRight)) { Target = 0.9 }],
            new Contender("`GET`, split the bytes", Work.Returning(ReadByHandAsync, AreRight))
        );

        async Task<long[]> ReadByHandAsync() => Nibbles((byte[])(await bench.Database.StringGetAsync("a:canvas"))!);

        bool AreRight(long[] read) => read.SequenceEqual(cells);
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
        var left = await FillAsync("a");
        var right = await FillAsync("b");
        var a = new BitString(left);
        var b = new BitString(right);
        var count = left.Sum(next => (long)byte.PopCount(next));
        byte[] both = [.. left.Zip(right, (x, y) => (byte)(x & y))];
        await bench.CompareAsync(
            "Count 64 MB locally (bytes)",
            both.Length,
            [new("", Work.Locally(() => a.Count(), bits => bits == count)) { Target = 1 }],
            new Contender("`BITCOUNT`", Work.Returning(() => redis.StringBitCountAsync("a"), bits => bits == count))
        );

        var ours = Work.Locally(
            () => BitString.Combine(BitOperator.And, a, b),
            result => both.SequenceEqual(result.ToArray())
        );
        var peer = Work.Storing(
            () => redis.StringBitOperationAsync(Bitwise.And, "c", "a", "b"),
            async _ => ((byte[])(await redis.StringGetAsync("c"))!).SequenceEqual(both)
        );
        await bench.CompareAsync(
            "AND two 64 MB strings locally (bytes)",
            both.Length,
            [new("", ours) { Target = 1 }],
            new Contender("`BITOP`", peer)
        );

        async Task<byte[]> FillAsync(string key)
        {
            var bytes = new byte[64_000_000];
            random.NextBytes(bytes);
            await redis.StringSetAsync(key, bytes);
            return bytes;
        }
    }
}
