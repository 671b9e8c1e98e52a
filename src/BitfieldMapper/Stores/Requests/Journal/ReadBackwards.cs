using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads some of a stream's postings, newest first. It gives none at the end.</summary>
/// <param name="Key">The stream.</param>
/// <param name="Before">The oldest posting of the last read; null for the first read.</param>
internal sealed record ReadBackwards(StoreKey Key, PostingId? Before) : IRequest<Posting[]>
{
    private const int MaxPostings = 500;

    public string Name => "read_journal";

    public Posting[] RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        var end = Before is { } id
            ? stream.CountThrough(id with { Sequence = id.Sequence - 1 })
            : stream.Postings.Count;
        return [.. stream.Postings[Math.Max(0, end - MaxPostings)..end].AsEnumerable().Reverse()];
    }

    public ValueTask<Posting[]> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            (End: Before is null ? "+" : $"({Before}", Flags: redis.ReadFlags),
            static (database, name, call) =>
                database.StreamRangeAsync(
                    name,
                    "-",
                    call.End,
                    MaxPostings,
                    Order.Descending,
                    call.Flags
                ),
            static (items, _) =>
                Array.ConvertAll(items, item =>
                    Posting.Of((byte[]?)item.Id, (byte[]?)item["nonce"], (byte[]?)item["changes"])
                ),
            cancellationToken
        );
}
