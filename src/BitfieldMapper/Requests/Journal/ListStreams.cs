namespace BitfieldMapper;

/// <summary>Names every stream that a journal can have. The first is that of one server.</summary>
/// <param name="Key">The journal.</param>
/// <param name="Beside">Leaves out the streams that cannot hold this key's changes.</param>
internal sealed record ListStreams(StoreKey Key, StoreKey? Beside = null) : IRequest<StoreKey[]>
{
    public string Name => "journal";

    public StoreKey[] RunIn(Keyspace keyspace) => [Key];

    public async ValueTask<StoreKey[]> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        // Only once it is connected does the client know what kind of deployment it has.
        redis.Deployment.RequireJournal(Key);
        await redis
            .SendAsync(
                Key,
                database => database.StreamLengthAsync(Key.Name, RedisSender.ReadPrimary),
                cancellationToken
            )
            .ConfigureAwait(false);
        var streams = await new ListSlotKeys(Key) { Beside = Beside }
            .SendAsync(redis, cancellationToken)
            .ConfigureAwait(false);
        return streams[0] == Key ? streams : [Key, .. streams];
    }
}
