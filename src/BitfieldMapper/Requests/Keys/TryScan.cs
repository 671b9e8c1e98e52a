namespace BitfieldMapper;

/// <summary>
/// Replies whether keys can be listed, for work that can do without. It asks once, where a scan
/// would go on asking a proxy that hangs up on SCAN.
/// </summary>
internal sealed record TryScan(StoreKey Key) : IRequest<bool>
{
    public string Name => "read";

    public bool RunIn(Keyspace keyspace) => true;

    public async ValueTask<bool> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (!redis.Abilities.ShowsServers)
        {
            return false;
        }

        try
        {
            await redis
                .SendAsync(
                    Key,
                    database => database.ExecuteAsync("SCAN", ["0", "COUNT", 1], RedisSender.Write),
                    cancellationToken
                )
                .ConfigureAwait(false);
            return true;
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.Forbidden)
        {
            return false;
        }
    }
}
