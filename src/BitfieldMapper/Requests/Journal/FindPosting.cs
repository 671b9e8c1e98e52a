namespace BitfieldMapper;

/// <summary>Replies whether a stream has a posting after an id. It needs no script.</summary>
internal sealed record FindPosting(StoreKey Key, PostingId After) : IRequest<bool>
{
    public string Name => "journal";

    public bool RunIn(Keyspace keyspace) => keyspace.Find<InMemoryStream>(Key)?.After(After) is not null;

    public ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            After,
            static (database, name, after) =>
                database.StreamRangeAsync(name, $"({after}", "+", count: 1, flags: RedisSender.ReadPrimary),
            static (postings, _) => postings.Length > 0,
            cancellationToken
        );
}
