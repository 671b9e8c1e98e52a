namespace BitfieldMapper;

/// <summary>
/// Moves a follower's cursor on to a posting. It replies false if the stream has lost that posting or the cursor.
/// </summary>
internal sealed record Acknowledge(StoreKey Key, string Follower, Posting Last) : IRequest<bool>
{
    public string Name => "journal";

    public bool RunIn(Keyspace keyspace)
    {
        var stream = keyspace.Find<InMemoryStream>(Key) ?? new();
        if (!stream.Cursors.TryGetValue(Follower, out var cursor))
        {
            return false;
        }

        stream.Cursors[Follower] = Last.Id.IsAfter(cursor) ? Last.Id : cursor;
        return true;
    }

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.Follow, ["acknowledge", Follower, $"{Last.Id}", Last.Nonce], cancellationToken)
            .ConfigureAwait(false);
        return (int?)reply == 1;
    }
}
