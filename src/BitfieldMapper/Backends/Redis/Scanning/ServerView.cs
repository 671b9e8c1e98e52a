using System.Net;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The primaries that can hold keys at one moment, and on a cluster their slots.</summary>
/// <param name="Primaries">Includes a primary without slots, which may be importing its first.</param>
/// <param name="Nodes">The cluster's primaries; empty for one server.</param>
internal sealed record ServerView(HashSet<EndPoint> Primaries, ClusterNode[] Nodes)
{
    private static readonly TimeSpan RefreshLimit = TimeSpan.FromSeconds(10);

    /// <summary>Not through the user's wrappers: WithKeyPrefix garbles this call when it has no key.</summary>
    public static async Task<EndPoint> FindPrimaryAsync(Deployment deployment) =>
        await deployment
            .Redis.GetDatabase()
            .IdentifyEndpointAsync(flags: CommandFlags.DemandMaster)
            .ConfigureAwait(false)
        ?? throw new BitfieldConnectionException("The connection has no primary, so the command was not sent.");

    /// <summary>
    /// Goes by the cluster's own list, not by who is connected: a primary that is down must be an
    /// error, and a node that has left must not.
    /// </summary>
    public static async Task<ServerView> TakeAsync(Deployment deployment, CancellationToken cancellationToken)
    {
        var only = await FindPrimaryAsync(deployment).ConfigureAwait(false);
        if (!deployment.Abilities.IsSharded)
        {
            return new([only], []);
        }

        // Asking a node for the list needs admin mode, so the client is made to refresh its own. It
        // keeps a copy for each node, renews only some, and declines while another refresh runs:
        // just a copy that is new since this call can be trusted.
        var redis = deployment.Redis;
        var stale = Copies(redis).ToHashSet();
        var backoff = new Backoff(deployment.Timers, RefreshLimit);
        while (backoff.HasTimeLeft)
        {
            cancellationToken.ThrowIfCancellationRequested();
            await redis.ConfigureAsync().ConfigureAwait(false);
            ClusterNode[] nodes =
            [
                .. Copies(redis)
                    .Except(stale)
                    .SelectMany(copy => copy.Nodes)
                    .Where(CanHoldKeys)
                    .DistinctBy(node => node.NodeId),
            ];
            if (nodes.Length > 0 && Array.TrueForAll(nodes, node => Find(deployment, node.EndPoint!) is not null))
            {
                return new([.. nodes.Select(node => node.EndPoint!)], nodes);
            }

            await backoff.PauseAsync(cancellationToken).ConfigureAwait(false);
        }

        throw new BitfieldServerException(
            "A scan needs the current list of primaries, and the connection could not get it. On a cluster, allow CLUSTER NODES."
        );
    }

    /// <summary>
    /// Null while the client has forgotten the node. It does that to one without slots every few
    /// refreshes, and the next brings it back.
    /// </summary>
    public static IServer? Find(Deployment deployment, EndPoint endPoint)
    {
        try
        {
            return deployment.Redis.GetServer(endPoint);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    public static BitfieldConnectionException Forgotten(EndPoint endPoint) =>
        new($"The connection no longer knows the server {endPoint}.");

    // A failed primary without slots is one whose replica has taken over.
    private static bool CanHoldKeys(ClusterNode node) =>
        !node.IsReplica && (node.Slots.Count > 0 || node is { IsFail: false, IsHandshake: false, IsNoAddr: false });

    private static IEnumerable<ClusterConfiguration> Copies(IConnectionMultiplexer redis) =>
        redis.GetServers().Select(server => server.ClusterConfiguration).OfType<ClusterConfiguration>();
}
