namespace BitfieldMapper;

/// <summary>
/// Replies with the id up to which a stream's postings have reached an age, by the clock of the stream's own server,
/// or with null if none has. Every posting has reached the age of zero, whatever that clock says.
/// </summary>
internal sealed record FindLastOld(StoreKey Key, TimeSpan Age) : IRequest<PostingId?>
{
    public string Name => "journal";

    private long Milliseconds => (long)Math.Ceiling(Age.TotalMilliseconds);

    public PostingId? RunIn(Keyspace keyspace)
    {
        var postings = keyspace.Find<InMemoryStream>(Key)?.Postings ?? [];
        var last = postings.FindLastIndex(posting => Milliseconds == 0 || posting.Time <= keyspace.Now - Milliseconds);
        return last < 0 ? null : postings[last].Id;
    }

    public async ValueTask<PostingId?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.Inspect, ["lastOld", Milliseconds], cancellationToken)
            .ConfigureAwait(false);
        return reply.IsNull ? null : PostingId.Parse((byte[])reply!);
    }
}
