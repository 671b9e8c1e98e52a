using System.Diagnostics;
using System.Net;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Which servers stand behind a connection.</summary>
internal static class Topology
{
    private static readonly TimeSpan RefreshLimit = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RefreshPause = TimeSpan.FromMilliseconds(100);

    // Off a cluster, the client puts every key in no slot.
    public static bool IsCluster(IConnectionMultiplexer redis) => redis.GetHashSlot("any") >= 0;

    /// <summary>
    /// Goes by who holds slots, not by who is connected: a primary that is down must be an error,
    /// and a node that has left must not.
    /// </summary>
    public static async Task<EndPoint[]> FindPrimariesAsync(IConnectionMultiplexer redis)
    {
        // Not through the user's wrappers: WithKeyPrefix garbles this call when it has no key.
        if (
            await redis
                .GetDatabase()
                .IdentifyEndpointAsync(flags: CommandFlags.DemandMaster)
                .ConfigureAwait(false)
                is { } only
            && !IsCluster(redis)
        )
        {
            return [only];
        }

        // Asking a node for the list needs admin mode, so the client is made to refresh its own. It
        // keeps a copy for each node, renews only some, and declines while another refresh runs:
        // just a copy that is new since this call can be trusted.
        var stale = Views(redis).ToHashSet();
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < RefreshLimit; )
        {
            await redis.ConfigureAsync().ConfigureAwait(false);
            var nodes = Views(redis).Except(stale).SelectMany(view => view.Nodes);
            if (
                nodes.Where(node => !node.IsReplica && node.Slots.Count > 0).ToList()
                is [_, ..] primaries
            )
            {
                return [.. primaries.Select(node => node.EndPoint!).Distinct()];
            }

            await Task.Delay(RefreshPause).ConfigureAwait(false);
        }

        throw new BitfieldServerException(
            "A scan needs the current list of primaries, and the connection could not get it. On a cluster, allow CLUSTER NODES."
        );
    }

    private static IEnumerable<ClusterConfiguration> Views(IConnectionMultiplexer redis) =>
        redis
            .GetServers()
            .Select(server => server.ClusterConfiguration)
            .OfType<ClusterConfiguration>();
}
