using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>A store on Redis, over a StackExchange.Redis connection that you own. Create one and share it.</summary>
/// <param name="database">
/// A database, with or without <c>WithKeyPrefix</c> and <c>WithRetry</c>; not a batch or a transaction.
/// </param>
/// <param name="options">How the store behaves.</param>
public sealed class RedisBitfieldStore(IDatabaseAsync database, BitfieldStoreOptions? options = null)
    : BitfieldStore(CreateBackend(database, options ?? new()), options, time: null)
{
    private readonly IDatabaseAsync _database = database;

    internal override Task<List<string>> CheckScriptsAsync(StoreKey scratch, CancellationToken cancellationToken) =>
        ScriptCheck.RunAsync(_database, scratch, cancellationToken);

    private static RedisBackend CreateBackend(IDatabaseAsync database, BitfieldStoreOptions options)
    {
        ArgumentNullException.ThrowIfNull(database);
        if (database is IBatch or ITransactionAsync)
        {
            throw new ArgumentException(
                "An IBatch or ITransaction holds commands back, so every call would hang. Pass the database itself.",
                nameof(database)
            );
        }

        var deployment = new Deployment(database, options.Timers, options.RetryLimit);
        var coalescer = options.Coalesce ? new Coalescer(deployment, options.MaxKeyBytes) : null;
        var primary = new RedisBackend(new(deployment) { Coalescer = coalescer });
        if (!options.ReadFromReplicas)
        {
            return primary;
        }

        return new(new(deployment) { Coalescer = coalescer, ReadFlags = RedisSender.ReadReplica }, primary);
    }
}
