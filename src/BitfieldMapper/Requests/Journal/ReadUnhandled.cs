namespace BitfieldMapper;

/// <summary>A follower's cursor in a stream, and the first postings after it.</summary>
internal sealed record Unhandled(PostingId Cursor, List<Posting> Postings, bool MayHaveMore);

/// <summary>Reads on from a follower's cursor, which it creates if need be but never moves.</summary>
internal sealed record ReadUnhandled(StoreKey Key, string Follower) : IRequest<Unhandled>
{
    /// <summary>It stops once it has this many, which keeps the script short.</summary>
    public const int EnoughBytes = 48 * 1024;

    public string Name => "journal";

    public Unhandled RunIn(Keyspace keyspace)
    {
        if (keyspace.Find<InMemoryStream>(Key) is not { } stream)
        {
            return new(Cursor: default, [], MayHaveMore: false);
        }

        stream.Cursors.TryAdd(Follower, default);
        var cursor = stream.Cursors[Follower];
        var postings = new List<Posting>();
        var bytes = 0;
        for (var i = stream.CountThrough(cursor); i < stream.Postings.Count && bytes < EnoughBytes; i++)
        {
            postings.Add(stream.Postings[i]);
            bytes += stream.Postings[i].Rows.Length;
        }

        return new(cursor, postings, MayHaveMore: bytes >= EnoughBytes);
    }

    public async ValueTask<Unhandled> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.Follow, ["read", Follower, EnoughBytes], cancellationToken)
            .ConfigureAwait(false);
        if (reply.IsNull)
        {
            return new(Cursor: default, [], MayHaveMore: false);
        }

        var postings = new List<Posting>();
        for (var i = 2; i < reply.Length; i++)
        {
            Posting.Unpack((byte[])reply[i]!, postings);
        }

        return new(PostingId.Parse((byte[])reply[0]!), postings, MayHaveMore: (bool)reply[1]);
    }
}
