namespace BitfieldMapper;

/// <summary>Removes a follower's cursor from a stream, and replies whether it had one.</summary>
internal sealed record RemoveCursor(StoreKey Key, string Follower) : IRequest<bool>
{
    public string Name => "journal";

    public bool RunIn(Keyspace keyspace) => keyspace.Find<InMemoryStream>(Key)?.Cursors.Remove(Follower) == true;

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reply = await redis
            .EvaluateAsync(Key, Script.Follow, ["forget", Follower], cancellationToken)
            .ConfigureAwait(false);
        return (int?)reply == 1;
    }
}
