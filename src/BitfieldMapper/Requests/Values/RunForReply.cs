namespace BitfieldMapper;

/// <summary>
/// Runs a plain change that has only operations, for a caller that wants the reply of one of them
/// and not the bytes found.
/// </summary>
/// <remarks>
/// A plan would do, but its BITFIELD must also read the range. That makes a capped increment 13%
/// slower, and a spend 7%.
/// </remarks>
/// <param name="Target">The change and its key.</param>
/// <param name="Wanted">The position of an operation. If it fails, its reply is 0.</param>
internal readonly record struct RunForReply(Target Target, int Wanted) : IRequest<OperationReply>
{
    public StoreKey Key => Target.Key;

    public string Name => "write";

    public OperationReply RunIn(Keyspace keyspace) => Replay(InMemoryPlans.Run(keyspace, new([Target])));

    public ValueTask<OperationReply> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            (Operations: RedisOperations.Convert(Key, Target.Change.Operations, Target.Start), Wanted),
            static (database, name, call) => database.StringBitFieldAsync(name, call.Operations, RedisSender.Write),
            static (replies, call) => RedisOperations.Pick(replies, call.Wanted),
            cancellationToken
        );

    public Verdict Judge(OperationReply reply) => reply.AnyFailed ? Verdict.Refused : Verdict.Done;

    public Call<OperationReply>? ToCall(Coalescer coalescer, CancellationToken cancellationToken) =>
        new ReplyCall(this, cancellationToken);

    /// <summary>Works the reply out from what the change found, where it ran as a plan.</summary>
    public OperationReply Replay(in Outcome outcome)
    {
        long value = 0;
        var anyFailed = false;
        for (var i = 0; i < Target.Change.Operations.Length; i++)
        {
            var reply = Target.Change.Operations[i].Execute(outcome.Found.Span);
            value = i == Wanted ? reply ?? 0 : value;
            anyFailed |= reply is null;
        }

        return new(value, anyFailed);
    }
}
