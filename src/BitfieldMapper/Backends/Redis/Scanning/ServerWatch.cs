using System.Net;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Tells whether the process at an address is still the one that was there at the start.</summary>
/// <remarks>
/// It goes by the process's own id where the server gives one. Otherwise the connection to it
/// stands in, which changes at least as often.
/// </remarks>
internal sealed class ServerWatch(Deployment deployment, EndPoint endPoint)
{
    private string? _id;
    private long _connections;

    public static async Task<ServerWatch> StartOnPrimaryAsync(Deployment deployment, EndPoint endPoint)
    {
        var watch = await StartAsync(deployment, endPoint).ConfigureAwait(false);

        // A former primary can be empty until it has copied the new one.
        return watch.IsReplica
            ? throw new BitfieldConnectionException($"The server {endPoint} is no longer a primary.")
            : watch;
    }

    public static async Task<ServerWatch[]> StartOnPrimariesAsync(Deployment deployment)
    {
        if (!deployment.Abilities.ShowsServers)
        {
            return [];
        }

        var only = await ServerView.FindPrimaryAsync(deployment).ConfigureAwait(false);
        if (!deployment.Abilities.IsSharded)
        {
            return [await StartOnPrimaryAsync(deployment, only).ConfigureAwait(false)];
        }

        // In a cluster, a former primary redirects whatever it is asked, so it does no harm.
        var primaries = deployment
            .Redis.GetServers()
            .Where(server => server is { IsConnected: true, IsReplica: false })
            .Select(server => server.EndPoint);
        return await Task.WhenAll(primaries.Select(primary => StartAsync(deployment, primary))).ConfigureAwait(false);
    }

    /// <summary>A node that the client has forgotten has no slots, and so does not count.</summary>
    public static async Task<bool> AreAllSameAsync(ServerWatch[] watches)
    {
        var answers = await Task.WhenAll(
                watches.Where(watch => watch.Server is not null).Select(watch => watch.IsSameAsync())
            )
            .ConfigureAwait(false);
        return Array.TrueForAll(answers, isSame => isSame);
    }

    /// <summary>Whether it said so itself at the start, whatever the client believes.</summary>
    private bool IsReplica => _id?.EndsWith(" slave", StringComparison.Ordinal) == true;

    private IServer? Server => ServerView.Find(deployment, endPoint);

    public async Task<bool> IsSameAsync()
    {
        var server = Server ?? throw ServerView.Forgotten(endPoint);
        if (_id is null)
        {
            return server is { IsConnected: true, IsReplica: false } && ConnectionsTo(server) == _connections;
        }

        return await AskAsync(server).ConfigureAwait(false) == _id;
    }

    private static async Task<ServerWatch> StartAsync(Deployment deployment, EndPoint endPoint)
    {
        var watch = new ServerWatch(deployment, endPoint);
        var server = ServerView.Find(deployment, endPoint) ?? throw ServerView.Forgotten(endPoint);

        // A service that looks like one server may answer from any of several.
        var id = await watch.AskAsync(server).ConfigureAwait(false);
        var isSteady = id is not null && id == await watch.AskAsync(server).ConfigureAwait(false);
        watch._id = isSteady ? id : null;
        watch._connections = ConnectionsTo(server);
        return watch;
    }

    private static long ConnectionsTo(IServer server) => server.GetCounters().Interactive.SocketCount;

    // The client allows INFO only in admin mode, but a script may ask.
    private async Task<string?> AskAsync(IServer server)
    {
        try
        {
            object[] arguments = [Script.Identify.Text, 0];
            var reply = server.ExecuteAsync(
                deployment.Database.Database,
                "EVAL_RO",
                arguments,
                CommandFlags.CommandRetryNever
            );
            return (string?)await reply.ConfigureAwait(false);
        }
        catch (Exception error)
            when (_id is null
                && error is RedisServerException or RedisCommandException
                && RedisErrors.RefusalOf(error) != Refusal.Unavailable
            )
        {
            // Scripts are forbidden, or something in between does not know this one.
            return null;
        }
    }
}
