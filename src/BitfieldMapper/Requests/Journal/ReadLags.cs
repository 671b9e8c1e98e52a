namespace BitfieldMapper;

/// <summary>Ages in milliseconds, by the server's clock. Zero stands for no posting.</summary>
/// <param name="Oldest">That of the stream's oldest posting.</param>
/// <param name="ByFollower">That of the oldest posting after each cursor.</param>
internal sealed record StreamLags(long Oldest, Dictionary<string, long> ByFollower);

/// <summary>Reads how far a stream's followers are behind.</summary>
internal sealed record ReadLags(StoreKey Key) : IRequest<StreamLags>
{
    public string Name => "journal";

    public StreamLags RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        return new(AgeAfter(default), stream.Cursors.ToDictionary(pair => pair.Key, pair => AgeAfter(pair.Value)));

        long AgeAfter(PostingId id) => stream.After(id) is { } posting ? Math.Abs(keyspace.Now - posting.Time) : 0;
    }

    public async ValueTask<StreamLags> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis.EvaluateAsync(Key, Script.Inspect, ["lags"], cancellationToken).ConfigureAwait(false);
        var byFollower = new Dictionary<string, long>();
        for (var i = 1; i < reply.Length; i += 2)
        {
            byFollower[(string)reply[i]!] = (long)reply[i + 1];
        }

        return new(reply.IsNull ? 0 : (long)reply[0], byFollower);
    }
}
