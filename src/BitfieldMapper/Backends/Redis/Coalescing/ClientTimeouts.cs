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

    /// <summary>The timeout during maintenance, and how long one notice can keep it in force.</summary>
    public static (TimeSpan Timeout, TimeSpan LongestWindow) Relaxed(IConnectionMultiplexer redis)
    {
        // These options supply the defaults, of which two follow from the timeout.
        var options = new ConfigurationOptions();
        var configuration = redis.Configuration;
        options.MaintenanceRelaxedTimeout = Seconds("maintRelaxedTimeout=") ?? options.MaintenanceRelaxedTimeout;
        var during = Seconds("maintRelaxedWindowMax=") ?? options.MaintenanceRelaxedWindowMax;
        var after = Seconds("maintPostEventRelaxed=") ?? options.MaintenancePostEventRelaxedDuration;
        return (options.MaintenanceRelaxedTimeout, during > after ? during : after);

        TimeSpan? Seconds(string option) =>
            Find(configuration, option) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
    }

    private static int? Find(string configuration, string option)
    {
        var setting = Array.Find(configuration.Split(','), text => text.StartsWith(option, StringComparison.Ordinal));
        return int.TryParse(setting?[option.Length..], CultureInfo.InvariantCulture, out var number) ? number : null;
    }
}
