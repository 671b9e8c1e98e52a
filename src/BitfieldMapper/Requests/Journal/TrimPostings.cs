using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Removes some of a stream's oldest postings that no follower needs, and replies with how many
/// rows they had. Zero means that there are no more.
/// </summary>
/// <param name="Key">The stream.</param>
/// <param name="LastOld">Every posting after this one stays.</param>
/// <param name="Followers">Each of these needs all of the stream if it has no cursor there.</param>
internal sealed record TrimPostings(StoreKey Key, PostingId LastOld, string[] Followers) : IRequest<long>
{
    public string Name => "journal";

    public long RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        if (!Array.TrueForAll(Followers, stream.Cursors.ContainsKey))
        {
            return 0;
        }

        var count = stream.Cursors.Values.Append(LastOld).Min(stream.CountThrough);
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
            $"{LastOld}",
            ReadUnhandled.EnoughBytes,
            .. Followers.Select(name => (RedisValue)name),
        ];
        var reply = await redis.EvaluateAsync(Key, Script.Follow, values, cancellationToken).ConfigureAwait(false);
        return (long?)reply ?? 0;
    }
}
