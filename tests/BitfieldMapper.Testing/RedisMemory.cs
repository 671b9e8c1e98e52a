using StackExchange.Redis;

namespace BitfieldMapper.Testing;

public static class RedisMemory
{
    /// <summary>The sum of MEMORY USAGE over every key: values, keys and their table entries, as allocated.</summary>
    public static async Task<long> OfKeysAsync(ConnectionMultiplexer redis) =>
        await redis
            .GetServers()
            .Single()
            .KeysAsync(pageSize: 1000)
            .Chunk(1000)
            .Select(
                async (RedisKey[] keys, CancellationToken _) =>
                    (
                        await Task.WhenAll(keys.Select(key => redis.GetDatabase().ExecuteAsync("MEMORY", "USAGE", key)))
                    ).Sum(bytes => (long)bytes)
            )
            .SumAsync();
}
