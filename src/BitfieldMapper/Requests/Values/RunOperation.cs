namespace BitfieldMapper;

/// <summary>A BITFIELD with the usual single subcommand, which needs no arrays.</summary>
internal readonly record struct RunOperation(StoreKey Key, Operation Operation) : IRequest<long?>
{
    public string Name =>
        Operation.Kind switch
        {
            OperationKind.Get => "read",
            OperationKind.Set => "write",
            _ => "increment",
        };

    private RunOperations AsList => new(Key, [Operation]);

    public long? RunIn(Keyspace keyspace) => AsList.RunIn(keyspace)[0];

    public ValueTask<long?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (!Operation.Writes && !redis.Abilities.HasReadOnlyBitfield)
        {
            return FirstAsync(AsList.SendAsync(redis, cancellationToken));
        }

        // A page's reservation is a second subcommand.
        if (Operation.Writes && Key.FullLength > 0)
        {
            return redis.SendAsync(
                Key,
                RedisOperations.Convert(Key, [Operation]),
                static (database, name, operations) =>
                    database.StringBitFieldAsync(name, operations, RedisSender.Write),
                static (replies, _) => RedisOperations.First(replies),
                cancellationToken
            );
        }

        var flags = Operation.Writes ? RedisSender.Write : redis.ReadFlags;
        return redis.SendAsync(
            Key,
            (Operation: RedisOperations.Convert(Operation), Flags: flags),
            static (database, name, call) => database.StringBitFieldAsync(name, call.Operation, call.Flags),
            static (reply, _) => reply,
            cancellationToken
        );
    }

    public Verdict Judge(long? reply) => reply is null ? Verdict.Refused : Verdict.Done;

    public Call<long?>? ToCall(Coalescer coalescer, CancellationToken cancellationToken) =>
        coalescer.Reaches(Operation.EndByte) ? new OperationCall(Key, Operation, cancellationToken) : null;

    private static async ValueTask<long?> FirstAsync(ValueTask<long?[]> replies) =>
        (await replies.ConfigureAwait(false))[0];
}
