using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Names a stem's <see cref="SlotKeys"/> on a cluster, and otherwise only the stem. The client must
/// have connected, or it takes a cluster for one server.
/// </summary>
/// <param name="Key">The stem.</param>
internal sealed record ListSlotKeys(StoreKey Key) : IRequest<StoreKey[]>
{
    public string Name => "read";

    /// <summary>Asks for only the one in this key's slot.</summary>
    public StoreKey? Beside { get; init; }

    /// <summary>Asks for just enough to reach every primary.</summary>
    public bool IsSample { get; init; }

    public StoreKey[] RunIn(Keyspace keyspace) => [Key];

    public async ValueTask<StoreKey[]> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (!redis.Abilities.IsSharded || !redis.Abilities.ShowsServers)
        {
            return [Key];
        }

        var prefix = await redis.Deployment.ClientPrefixAsync(redis, Key, cancellationToken).ConfigureAwait(false);
        if (Beside is { } other)
        {
            return [Key with { Name = SlotKeys.Beside(other.Name, Key.Name, prefix) }];
        }

        var names = IsSample
            ? FirstSlotsOfRanges(redis.Deployment.Redis).Select(slot => SlotKeys.In(slot, Key.Name, prefix)).Distinct()
            : SlotKeys.All(Key.Name, prefix);
        return [.. names.Select(name => Key with { Name = name })];
    }

    private static IEnumerable<int> FirstSlotsOfRanges(IConnectionMultiplexer redis) =>
        redis
            .GetServers()
            .SelectMany(server => server.ClusterConfiguration?.Nodes ?? [])
            .SelectMany(node => node.Slots)
            .Select(range => range.From)
            .Append(0)
            .Distinct();
}
