using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Removes some of a stream's oldest postings that no follower needs, and replies with how many
/// rows they had. Zero means that there are no more.
/// </summary>
/// <param name="Key">The stream.</param>
/// <param name="Cutoff">The Unix millisecond after which every posting stays.</param>
/// <param name="Followers">Each of these needs all of the stream if it has no cursor there.</param>
internal sealed record TrimPostings(StoreKey Key, long Cutoff, string[] Followers) : IRequest<long>
{
    public string Name => "journal";

    public long RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        if (!Array.TrueForAll(Followers, stream.Cursors.ContainsKey))
        {
            return 0;
        }

        var lastOld = new PostingId(Cutoff, long.MaxValue);
        var count = stream.Cursors.Values.Append(lastOld).Min(stream.CountThrough);
        var rows = stream
            .Postings.Take(count)
            .Sum(posting => new MessagePackReader(posting.Rows.Span).ReadListLength());
        stream.Postings.RemoveRange(0, count);
        return rows;
    }

    public async ValueTask<long> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        RedisValue[] values =
        [
            "trim",
            Cutoff,
            ReadUnhandled.EnoughBytes,
            .. Followers.Select(name => (RedisValue)name),
        ];
        var reply = await redis.EvaluateAsync(Key, Script.Follow, values, cancellationToken).ConfigureAwait(false);
        return (long?)reply ?? 0;
    }
}
