using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads some of a stream's postings, newest first. It gives none at the end.</summary>
/// <param name="Key">The stream.</param>
/// <param name="Before">The oldest posting of the last read; null for the first read.</param>
/// <param name="UsesScript">Only a script can stop at a number of bytes. A plain command reads just a few postings.</param>
internal sealed record ReadBackwards(StoreKey Key, PostingId? Before = null, bool UsesScript = true)
    : IRequest<List<Posting>>
{
    private const int FewPostings = 16;

    public string Name => "read_journal";

    private string Start => Before is null ? "+" : $"({Before}";

    public List<Posting> RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        var end = Before is { } id
            ? stream.CountThrough(id with { Sequence = id.Sequence - 1 })
            : stream.Postings.Count;
        return [.. stream.Postings[Math.Max(0, end - FewPostings)..end].AsEnumerable().Reverse()];
    }

    public ValueTask<List<Posting>> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        UsesScript ? ReadEnoughAsync(redis, cancellationToken) : ReadFewAsync(redis, cancellationToken);

    private static Posting PostingOf(StreamEntry item) =>
        Posting.Of(
            PostingId.Parse((byte[]?)item.Id),
            (byte[]?)item["nonce"],
            (byte[]?)item["changes"],
            (byte[]?)item["time"]
        );

    private async ValueTask<List<Posting>> ReadEnoughAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        RedisValue[] values = ["history", Start, ReadUnhandled.EnoughBytes];
        var call = new ScriptCall(Script.Inspect, [Key.Name], values, redis.ReadFlags);
        var reply = await redis.EvaluateAsync(Key, call, cancellationToken).ConfigureAwait(false);
        var postings = new List<Posting>();
        for (var i = 0; i < reply.Length; i++)
        {
            Posting.Unpack((byte[])reply[i]!, postings);
        }

        return postings;
    }

    private async ValueTask<List<Posting>> ReadFewAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var items = await redis
            .SendAsync(
                Key,
                database =>
                    database.StreamRangeAsync(Key.Name, "-", Start, FewPostings, Order.Descending, redis.ReadFlags),
                cancellationToken
            )
            .ConfigureAwait(false);
        return [.. items.Select(PostingOf)];
    }
}
