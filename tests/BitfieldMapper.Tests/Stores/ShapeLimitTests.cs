namespace BitfieldMapper.Tests;

/// <summary>Lua compiles no function with more than 200 variables or 250 registers.</summary>
public class ShapeLimitTests
{
    [Theory]
    [InlineData(1, "u40")]
    [InlineData(4, "u40")]
    [InlineData(1, "u56")]
    [InlineData(4, "u56")]
    public async Task The_largest_shapes_compile_and_run(int targets, string type)
    {
        var redis = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        var memory = new InMemoryBitfieldStore();
        for (var fields = 1; fields <= 40 / targets; fields++)
        {
            // A field of five bytes with a gap before it takes the most of both. A wide field
            // takes the most arguments, where the policy changes each time.
            var change = new Change
            {
                Length = fields * 8,
                Operations =
                [
                    .. Enumerable
                        .Range(0, fields)
                        .Select(i =>
                            Operation.Increment(
                                type,
                                (i * 64) + 8,
                                i + 1,
                                i % 2 == 0 ? Overflow.Saturate : Overflow.Wrap
                            )
                        ),
                ],
                Expiry = Expiry.After(TimeSpan.FromHours(1)),
            };
            var keys = Enumerable.Range(0, targets).Select(i => $"{fields}:{i}").ToList();

            // A shape gets its script when it comes again.
            for (var run = 0; run < 3; run++)
            {
                var receipt = new Receipt($"{run}", new byte[8], TimeSpan.FromHours(1), Time: 1);
                foreach (var store in new[] { redis, memory })
                {
                    Target[] all = [.. keys.Select(key => new Target(new(store.KeyPrefix + key), 8, change))];
                    await store.Backend.RunAsync(new(all, receipt), default);
                }
            }

            Assert.Equal(await memory.ReadAsync(keys[^1]), await redis.ReadAsync(keys[^1]));
        }
    }
}
