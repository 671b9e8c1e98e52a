using StackExchange.Redis;

namespace BitfieldMapper.Tests;

public class BitfieldDifferentialTests
{
    [Fact]
    [Slow]
    public async Task Engine_and_Redis_agree_on_240_000_random_subcommands()
    {
        var shared = await Servers.Shared;
        var redis = shared.Connection.GetDatabase();
        var prefix = shared.NewPrefix();
        var random = new Random(1);
        var covered = new HashSet<(BitfieldType, long, Overflow, OperationKind)>();
        for (var round = 0; round < 2000; round++)
        {
            var key = prefix + round;
            var bits = new BitString();
            var checks =
                new List<(
                    string Text,
                    long?[] Local,
                    byte[] Bytes,
                    Task<RedisResult> Remote,
                    Task<RedisValue> Stored
                )>();
            for (var i = 0; i < 20; i++)
            {
                // Runs on one field reach its limits; other fields then cut across it.
                var type = random.Type();
                var offset = random.Next(4) == 0 ? $"#{random.Next(4)}" : $"{random.Next(160)}";
                var text = string.Join(
                    ' ',
                    Enumerable
                        .Range(0, 6)
                        .Select(_ =>
                            random.Next(3) > 0
                                ? random.Subcommand(type, offset)
                                : random.Subcommand(random.Type(), $"{random.Next(160)}")
                        )
                );
                var command = BitfieldCommand.Parse(text);
                covered.UnionWith(
                    command
                        .Operations.ToArray()
                        .Where(write => write.Writes)
                        .Select(write => (write.Type, write.Offset % 8, write.Overflow, write.Kind))
                );
                checks.Add(
                    (
                        text,
                        bits.Execute(command),
                        bits.ToArray(),
                        redis.ExecuteAsync("BITFIELD", [(RedisKey)key, .. text.Split(' ')]),
                        redis.StringGetAsync(key)
                    )
                );
            }

            foreach (var (text, local, bytes, remote, stored) in checks)
            {
                Assert.True(((RedisResult[])(await remote)!).Select(reply => (long?)reply).SequenceEqual(local), text);
                Assert.True(((byte[]?)await stored ?? []).SequenceEqual(bytes), text);
            }
        }

        Assert.Equal(127 * 8 * 3 * 2, covered.Count);
    }

    [Theory]
    [EveryStore]
    [Slow]
    public async Task Store_agrees_with_the_engine(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var bits = new BitString();
        var random = new Random(2);
        for (var i = 0; i < 1000; i++)
        {
            var command = BitfieldCommand.Parse(
                string.Join(
                    ' ',
                    Enumerable
                        .Range(0, random.Next(1, 5))
                        .Select(_ => random.Subcommand(random.Type(), $"{random.Next(300)}"))
                )
            );
            Assert.Equal(bits.Execute(command), await store.ExecuteAsync("key", command));
        }

        Assert.Equal(bits.ToArray(), await store.ReadAsync("key"));
    }
}
