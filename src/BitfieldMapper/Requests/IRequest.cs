namespace BitfieldMapper;

/// <summary>
/// One thing that can be asked of a store, with its meaning in memory and on Redis side by side.
/// Arguments arrive checked and prefixed, and failures are <see cref="BitfieldException"/>s.
/// </summary>
internal interface IRequest<TReply>
{
    /// <summary>The key that errors and spans name: the first, where it has several.</summary>
    StoreKey Key { get; }

    /// <summary>The tag <c>db.operation.name</c> of its span.</summary>
    string Name { get; }

    /// <summary>The keyspace is locked meanwhile.</summary>
    TReply RunIn(Keyspace keyspace);

    ValueTask<TReply> SendAsync(RedisSender redis, CancellationToken cancellationToken);

    /// <summary>What its span says about a reply.</summary>
    Verdict Judge(TReply reply) => Verdict.Done;

    /// <summary>Null for a request that a coalescer lets pass.</summary>
    Call<TReply>? ToCall(Coalescer coalescer, CancellationToken cancellationToken) => null;
}
