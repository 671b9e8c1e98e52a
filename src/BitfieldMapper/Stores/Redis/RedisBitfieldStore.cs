using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// A store on Redis, over a StackExchange.Redis connection that you own. Create one and share it.
/// </summary>
/// <param name="database">
/// A database, with or without <c>WithKeyPrefix</c> and <c>WithRetry</c>; not a batch or a
/// transaction.
/// </param>
/// <param name="options">How the store behaves.</param>
public sealed class RedisBitfieldStore(
    IDatabaseAsync database,
    BitfieldStoreOptions? options = null
) : BitfieldStore(RedisBackend.Create(database, options ?? new()), options);
