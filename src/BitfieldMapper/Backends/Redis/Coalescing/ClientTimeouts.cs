using System.Globalization;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The client's limits on a call, which only the text of its configuration shows.</summary>
/// <remarks>The client cannot parse all the text that it writes, such as a password with a comma.</remarks>
internal static class ClientTimeouts
{
    /// <summary>For an asynchronous call. Null while a connection group has no active member.</summary>
    public static TimeSpan? Usual(IConnectionMultiplexer redis)
    {
        try
        {
            var milliseconds = Find(redis.Configuration, "asyncTimeout=") ?? redis.TimeoutMilliseconds;

            // In code, it can be set to Timeout.Infinite or to zero.
            return TimeSpan.FromMilliseconds(milliseconds > 0 ? milliseconds : int.MaxValue);
        }
        catch (RedisConnectionException)
        {
            return null;
        }
    }

    private static int? Find(string configuration, string option)
    {
        var setting = Array.Find(configuration.Split(','), text => text.StartsWith(option, StringComparison.Ordinal));
        return int.TryParse(setting?[option.Length..], CultureInfo.InvariantCulture, out var number) ? number : null;
    }
}
