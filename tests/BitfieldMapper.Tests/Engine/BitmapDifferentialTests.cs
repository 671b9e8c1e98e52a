using StackExchange.Redis;

namespace BitfieldMapper.Tests;

[Slow]
public class BitmapDifferentialTests
{
    [Theory]
    [EveryStore]
    public async Task Count_and_position_agree_with_Redis(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var shared = await Servers.Shared;
        var random = new Random(8);
        var redis = shared.Connection.GetDatabase();
        var key = (RedisKey)shared.NewPrefix();
        for (var round = 0; round < 400; round++)
        {
            var bytes = RandomValue(random);
            await PutAsync(store, "key", redis, key, bytes);
            await Task.WhenAll(
                Enumerable
                    .Range(0, 30)
                    .Select(async _ =>
                    {
                        var unit = random.Next(4);
                        var bit = random.Next(2);
                        var size = (bytes?.Length ?? 0) + 2;
                        var start = Index(unit == 0 ? size * 8 : size);
                        var end = Index(unit == 0 ? size * 8 : size);
                        (BitRange Range, object[] Words) asked = unit switch
                        {
                            0 => (BitRange.Bits(start, end), [start, end, "BIT"]),
                            1 => (BitRange.Bytes(start, end), [start, end]),
                            2 => (BitRange.FromByte(start), [start]),
                            _ => (default, []),
                        };

                        var count = (long)
                            await redis.ExecuteAsync("BITCOUNT", unit == 2 ? [key, start, -1] : [key, .. asked.Words]);
                        var position = (long)await redis.ExecuteAsync("BITPOS", [key, bit, .. asked.Words]);
                        Assert.Equal(
                            (asked.Range, count, position),
                            (
                                asked.Range,
                                await store.CountAsync("key", asked.Range),
                                await store.PositionAsync("key", bit == 1, asked.Range)
                            )
                        );
                        if (bytes is not [])
                        {
                            Assert.Equal(
                                (count, position),
                                (
                                    new BitString(bytes).Count(asked.Range),
                                    new BitString(bytes).Position(bit == 1, asked.Range)
                                )
                            );
                        }
                    })
                    .ToList()
            );
        }

        long Index(int size) =>
            random.Next(10) == 0 ? random.Pick(long.MinValue, long.MaxValue, -1, 0) : random.Next(-size, size);
    }

    [Theory]
    [EveryStore]
    public async Task Combine_and_single_bits_agree_with_Redis(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var shared = await Servers.Shared;
        var random = new Random(9);
        var redis = shared.Connection.GetDatabase();
        var prefix = shared.NewPrefix();
        for (var round = 0; round < 300; round++)
        {
            var operation = (BitOperator)random.Next(4);
            var names = Enumerable
                .Range(0, operation == BitOperator.Not ? 1 : random.Next(1, 5))
                .Select(i => $"{{k}}{i}")
                .ToArray();
            var values = Array.ConvertAll(names, _ =>
                random.Next(12) == 0 ? random.Bytes(random.Next(16_000, 40_000)) : RandomValue(random)
            );
            await Task.WhenAll(names.Zip(values, (name, value) => PutAsync(store, name, redis, prefix + name, value)));

            var destination = random.Pick("{k}result", names[0]);
            var local = BitString.Combine(operation, Array.ConvertAll(values, value => new BitString(value)));
            var length = (long)
                await redis.ExecuteAsync(
                    "BITOP",
                    [$"{operation}", .. names.Prepend(destination).Select(name => (object)(RedisKey)(prefix + name))]
                );
            Assert.Equal((length, length), (local.Length, await store.CombineAsync(operation, destination, names)));
            Assert.Equal(await redis.StringGetAsync(prefix + destination), await store.ReadAsync(destination));

            var offset = random.Next(1500);
            var value = random.Next(2) == 0;
            var old = await redis.StringSetBitAsync(prefix + destination, offset, value);
            Assert.Equal(
                (old, old, old, old),
                (
                    local.GetBit(offset),
                    await store.GetBitAsync(destination, offset),
                    local.SetBit(offset, value),
                    await store.SetBitAsync(destination, offset, value)
                )
            );
            Assert.Equal(await redis.StringGetAsync(prefix + destination), local.ToArray());
            Assert.Equal(local.ToArray(), await store.ReadAsync(destination));
        }
    }

    [Theory]
    [EveryStore]
    public async Task Bad_arguments_are_refused_before_anything_is_sent(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind, maxKeyBytes: 10);
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("offset", () => test.Store.SetBitAsync("k", -1, true));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("offset", () => test.Store.SetBitAsync("k", 80, false));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("offset", () => test.Store.GetBitAsync("k", 1L << 32));
        await Assert.ThrowsAsync<ArgumentException>("sources", () => test.Store.CombineAsync(BitOperator.And, "k", []));
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public void The_engine_refuses_bad_arguments()
    {
        Assert.Throws<ArgumentNullException>("sources", () => BitString.Combine(BitOperator.Or, sources: null!));
        Assert.Throws<ArgumentOutOfRangeException>(() => new BitString().SetBit(1L << 32, true));
        Assert.Throws<ArgumentOutOfRangeException>(() => BitString.Combine((BitOperator)4, new BitString()));
        Assert.StartsWith(
            "Not takes exactly one source, but got 2.",
            Assert
                .Throws<ArgumentException>(() => BitString.Combine(BitOperator.Not, new BitString(), new BitString()))
                .Message
        );
        Assert.StartsWith(
            "Or takes at least one source",
            Assert.Throws<ArgumentException>(() => BitString.Combine(BitOperator.Or)).Message
        );
        Assert.Equal(
            ["5 30 BIT", "0 -1", "2"],
            new[] { BitRange.Bits(5, 30), BitRange.Bytes(0, -1), BitRange.FromByte(2) }.Select(range => $"{range}")
        );
    }

    // Missing, empty, noise, or all one value but for a bit or two, which is where searches go far.
    private static byte[]? RandomValue(Random random)
    {
        var bytes = random.Bytes(random.Pick(0, 1, 2, 3, random.Next(10), random.Next(150), random.Next(150)));
        if (random.Next(3) > 0 && bytes.Length > 0)
        {
            Array.Fill(bytes, random.Pick<byte>(0, 255));
            bytes[random.Next(bytes.Length)] ^= (byte)(random.Next(2) << random.Next(8));
        }

        return random.Next(12) == 0 ? null : bytes;
    }

    private static Task PutAsync(BitfieldStore store, string name, IDatabase redis, RedisKey key, byte[]? bytes) =>
        bytes is null
            ? Task.WhenAll(store.DeleteAsync(name), redis.KeyDeleteAsync(key))
            : Task.WhenAll(store.WriteAsync(name, bytes), redis.StringSetAsync(key, bytes));
}
