using System.Runtime.CompilerServices;
using StackExchange.Redis;
using StackExchange.Redis.Availability;
using StackExchange.Redis.Maintenance;

namespace BitfieldMapper;

/// <summary>
/// Knows when the client relaxes its timeout, because a server has announced maintenance. The client shows only the
/// notices, so each is taken to last as long as any can, and to hold for every server.
/// </summary>
internal sealed class Maintenance
{
    // A store is never disposed, so a handler for each would pile up on the connection.
    private static readonly ConditionalWeakTable<IConnectionMultiplexer, Lazy<Maintenance>> OfConnections = [];

    private Window? _window;

    private Maintenance(IConnectionMultiplexer redis)
    {
        // In StackExchange.Redis 3.4.35 a group calls only its first handler, which must be the user's.
        if (redis is not IConnectionGroup)
        {
            redis.ServerMaintenanceEvent += (_, notice) => Note(redis, notice);
        }
    }

    /// <summary>Zero outside maintenance. Like the client, this goes by the machine's clock.</summary>
    public TimeSpan RelaxedTimeout =>
        _window is { } window && Environment.TickCount64 < window.EndsAt ? window.Timeout : TimeSpan.Zero;

    public static Maintenance Of(IConnectionMultiplexer redis) =>
        OfConnections.GetValue(redis, static key => new(() => new(key))).Value;

    private void Note(IConnectionMultiplexer redis, ServerMaintenanceEvent notice)
    {
        if (notice is PushMaintenanceEvent)
        {
            var (timeout, longestWindow) = ClientTimeouts.Relaxed(redis);
            _window = new(timeout, Environment.TickCount64 + (long)longestWindow.TotalMilliseconds);
        }
    }

    private sealed record Window(TimeSpan Timeout, long EndsAt);
}
