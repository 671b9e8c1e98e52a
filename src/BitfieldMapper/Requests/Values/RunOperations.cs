using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>One BITFIELD, with a reply for each subcommand.</summary>
internal readonly record struct RunOperations(StoreKey Key, Operation[] Operations) : IRequest<long?[]>
{
    public string Name => Writes ? "write" : "read";

    public bool Writes => Operation.WrittenLength(Operations) > 0;

    public long?[] RunIn(Keyspace keyspace)
    {
        var (key, operations) = this;
        if (!Writes)
        {
            return (keyspace.Find<BitString>(key) ?? new()).Execute(operations);
        }

        return keyspace.Write(key, () =>
        {
            var bits = keyspace.FindOrAdd<BitString>(key);
            bits.Grow(key.FullLength);
            return bits.Execute(operations);
        });
    }

    public ValueTask<long?[]> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var writes = Writes;
        if (!writes && !redis.Abilities.HasReadOnlyBitfield)
        {
            return SendAsTextAsync(redis, cancellationToken);
        }

        return redis.SendAsync(
            Key,
            (
                Operations: RedisOperations.Convert(Key, Operations),
                Flags: writes ? RedisSender.Write : redis.ReadFlags,
                Count: Operations.Length
            ),
            static (database, name, call) => database.StringBitFieldAsync(name, call.Operations, call.Flags),
            static (replies, call) => RedisOperations.Take(replies, call.Count),
            cancellationToken
        );
    }

    public Verdict Judge(long?[] reply) => reply.Contains(null) ? Verdict.Refused : Verdict.Done;

    public Call<long?[]>? ToCall(Coalescer coalescer, CancellationToken cancellationToken) =>
        Operations.Length <= KeyCommand.MaxOperationsPerCall
        && coalescer.Reaches(Operations.Max(operation => operation.EndByte))
            ? new CommandCall(Key, Operations, cancellationToken)
            : null;

    // The client's own method turns a command that only reads into BITFIELD_RO.
    private ValueTask<long?[]> SendAsTextAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        object[] arguments = [(RedisKey)Key.Name, .. CommandText.Format(Operations).Split(' ')];
        return redis.SendAsync(
            Key,
            arguments,
            static (database, _, words) => database.ExecuteAsync("BITFIELD", words, RedisSender.ReadPrimary),
            static (reply, _) => Array.ConvertAll((long[])reply!, value => (long?)value),
            cancellationToken
        );
    }
}
