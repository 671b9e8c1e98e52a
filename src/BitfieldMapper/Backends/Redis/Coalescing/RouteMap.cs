using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Names the server of each key, so that a call waits only for that server's commands.</summary>
/// <remarks>The client sends each command to the right node whatever this says, so an old answer costs only time.</remarks>
internal sealed class RouteMap(Deployment deployment)
{
    private ClusterConfiguration? _source;
    private string?[]? _nodeOfSlot;
    private long _nextLook = long.MinValue;

    /// <summary>Null for a key whose calls wait for no other key's.</summary>
    public string? RouteOf(in StoreKey key)
    {
        if (!deployment.Abilities.IsSharded)
        {
            return "";
        }

        if (deployment.SlotOf(key) is not { } slot)
        {
            return deployment.GroupOf(key.Name);
        }

        var now = deployment.Timers.GetTimestamp();
        if (now >= _nextLook)
        {
            _nextLook = now + deployment.Timers.TimestampFrequency;
            Refresh();
        }

        return _nodeOfSlot?[slot] ?? deployment.GroupOf(key.Name);
    }

    private void Refresh()
    {
        if (FindConfiguration() is not { } configuration || configuration == _source)
        {
            return;
        }

        var nodeOfSlot = new string?[HashSlots.Count];
        foreach (var node in configuration.Nodes.Where(node => !node.IsReplica))
        {
            foreach (var slots in node.Slots)
            {
                Array.Fill(nodeOfSlot, node.NodeId, slots.From, slots.To - slots.From + 1);
            }
        }

        _source = configuration;
        _nodeOfSlot = nodeOfSlot;
    }

    private ClusterConfiguration? FindConfiguration()
    {
        try
        {
            var connected = deployment.Redis.GetServers().Where(server => server.IsConnected);
            return connected.Select(server => server.ClusterConfiguration).FirstOrDefault(known => known is not null);
        }
        catch (RedisConnectionException)
        {
            // A group without an active member. The command itself reports that.
            return null;
        }
    }
}
