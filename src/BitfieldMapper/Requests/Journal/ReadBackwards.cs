using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads some of a stream's postings, newest first. It gives none at the end.</summary>
/// <param name="Key">The stream.</param>
/// <param name="Before">The oldest posting of the last read; null for the first read.</param>
/// <param name="Count">The most that it gives.</param>
internal sealed record ReadBackwards(StoreKey Key, PostingId? Before = null, int Count = 4) : IRequest<Posting[]>
{
    private const int MaxCount = 500;
    private const int EnoughBytes = 256 * 1024;

    public string Name => "read_journal";

    /// <summary>The next read, whose size goes by the postings that this one gave.</summary>
    public ReadBackwards After(Posting[] postings)
    {
        var fitting = (long)EnoughBytes * postings.Length / (1 + postings.Sum(posting => (long)posting.Rows.Length));
        return new(Key, postings[^1].Id, (int)Math.Clamp(fitting, 1, Math.Min(2 * Count, MaxCount)));
    }

    public Posting[] RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        var end = Before is { } id
            ? stream.CountThrough(id with { Sequence = id.Sequence - 1 })
            : stream.Postings.Count;
        return [.. stream.Postings[Math.Max(0, end - Count)..end].AsEnumerable().Reverse()];
    }

    public ValueTask<Posting[]> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        redis.SendAsync(
            Key,
            (End: Before is null ? "+" : $"({Before}", Count, Flags: redis.ReadFlags),
            static (database, name, call) =>
                database.StreamRangeAsync(name, "-", call.End, call.Count, Order.Descending, call.Flags),
            static (items, _) =>
                Array.ConvertAll(items, item =>
                    Posting.Of((byte[]?)item.Id, (byte[]?)item["nonce"], (byte[]?)item["changes"])
                ),
            cancellationToken
        );
}
