namespace BitfieldMapper.Tests;

public class PackedArrayTests
{
    [Theory]
    [EveryStore]
    [Slow]
    public async Task Cells_and_ranges_match_a_plain_array(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var random = new Random(10);
        foreach (BitfieldType type in new[] { "u1", "i3", "u4", "u8", "i13", "u63", "i64" })
        {
            var array = new PackedArray(store, $"{type}", type, 40_000, Overflow.Saturate);
            var model = new long[40_000];
            for (var step = 0; step < 40; step++)
            {
                var start = random.Pick(random.Next(model.Length), random.Next(20));
                var by = random.Value(type);
                var values = Enumerable
                    .Range(0, Math.Min(random.Pick(0, 1, 9, 16, 700, 35_000), model.Length - start))
                    .Select(_ => random.Fitting(type))
                    .ToArray();
                Assert.Equal(
                    model[start] = (long)Int128.Clamp((Int128)model[start] + by, type.MinValue, type.MaxValue),
                    await array.IncrementAsync(start, by)
                );
                Assert.Equal(model[start], await array.SetAsync(start, by));
                model[start] = Math.Clamp(by, type.MinValue, type.MaxValue);

                await array.SetRangeAsync(start, values);
                values.CopyTo(model, start);
                Assert.Equal(model[start], await array.GetAsync(start));
                Assert.Equal(values, await array.GetRangeAsync(start, values.Length));
            }

            Assert.Equal(model, await array.GetRangeAsync(0, model.Length));
            Assert.Equal([model[777]], await store.ExecuteAsync($"{type}", new BitfieldCommand().Get(type, "#777")));
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_range_of_several_commands_keeps_its_neighbours(StoreKind kind)
    {
        var array = new PackedArray((await TestStore.OpenAsync(kind)).Store, "wide", "u61", 300_010);
        long[] values = [.. Enumerable.Range(1, 300_008).Select(i => i * 7_000_000_001L)];
        await array.SetAsync(0, 1);
        await array.SetAsync(300_009, 1L << 60);
        await array.SetRangeAsync(1, values);

        Assert.Equal(values.Prepend(1).Append(1L << 60), await array.GetRangeAsync(0, 300_010));
        Assert.Equal(values, await array.GetRangeAsync(1, 300_008));
        Assert.True(await array.ExpireAsync(TimeSpan.FromHours(1)));
        Assert.True(await array.DeleteAsync());
    }

    [Theory]
    [EveryStore]
    public async Task Bad_input_and_refused_increments_write_nothing(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind, maxKeyBytes: 500);
        var array = new PackedArray(test.Store, "canvas", "u4", 1000, Overflow.Fail);
        Func<Task>[] calls =
        [
            () => array.GetAsync(-1),
            () => array.SetAsync(1000, 1),
            () => array.SetAsync(0, 16),
            () => array.SetRangeAsync(0, [1, -1]),
            () => array.SetRangeAsync(999, [1, 1]),
            () => array.GetRangeAsync(-1, 1),
            () => array.GetRangeAsync(0, -1),
            () => array.GetRangeAsync(long.MaxValue, 1),
            () => new PackedArray(test.Store, "k", "u4", 1001).GetAsync(0),
            () => new PackedArray(test.Store, "k", "i64", long.MaxValue).GetAsync(0),
        ];

        await Assert.AllAsync(calls, call => Assert.ThrowsAsync<ArgumentOutOfRangeException>(call));
        Assert.Null(await array.TryIncrementAsync(999, 16));
        Assert.Equal(
            "cell 5",
            (await Assert.ThrowsAsync<BitfieldOverflowException>(() => array.IncrementAsync(5, -1))).Field
        );
        Assert.Empty(await test.KeysAsync());
    }
}
