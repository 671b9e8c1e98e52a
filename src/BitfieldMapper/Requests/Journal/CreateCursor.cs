namespace BitfieldMapper;

/// <summary>Puts a follower's cursor at a posting, unless it has one. Replies whether the stream exists.</summary>
internal sealed record CreateCursor(StoreKey Key, string Follower, PostingId At) : IRequest<bool>
{
    public string Name => "journal";

    public bool RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key);
        stream?.Cursors.TryAdd(Follower, At);
        return stream is not null;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.Follow, ["open", Follower, $"{At}"], cancellationToken)
            .ConfigureAwait(false);
        return !reply.IsNull;
    }
}
