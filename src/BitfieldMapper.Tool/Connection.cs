using System.Net;
using StackExchange.Redis;

namespace BitfieldMapper.Tool;

/// <summary>
/// Connects without ever repeating the connection string, any part of which may be a password.
/// </summary>
internal static class Connection
{
    private const int DefaultPort = 6379;

    public static async Task<ConnectionMultiplexer> OpenAsync(string text)
    {
        var options = Parse(text);
        options.AbortOnConnectFail = true;
        options.ConnectRetry = 1;
        try
        {
            return await ConnectionMultiplexer.ConnectAsync(options);
        }
        catch (RedisConnectionException error)
        {
            throw new InvalidOperationException(
                error.FailureType == ConnectionFailureType.AuthenticationFailure
                    ? "Redis refused the user name or password."
                    : "Could not connect to Redis. Check the address and password in --redis or BITFIELD_REDIS, and that the server is running."
            );
        }
    }

    private static ConfigurationOptions Parse(string text)
    {
        try
        {
            var options =
                text.StartsWith("redis://", StringComparison.Ordinal)
                || text.StartsWith("rediss://", StringComparison.Ordinal)
                    ? FromUrl(new(text))
                    : ConfigurationOptions.Parse(text);
            return options.EndPoints.Count > 0 ? options : throw new FormatException();
        }
        catch (Exception error)
            when (error is ArgumentException or FormatException or OverflowException)
        {
            throw new FormatException(
                "The connection string is not valid. Write host:port with any options after commas, or a redis:// URL."
            );
        }
    }

    private static ConfigurationOptions FromUrl(Uri url)
    {
        var host = url.IdnHost;
        var port = url.Port < 0 ? DefaultPort : url.Port;
        var login = Array.ConvertAll(url.UserInfo.Split(':', 2), Uri.UnescapeDataString);
        return new()
        {
            EndPoints =
            {
                IPAddress.TryParse(host, out var address)
                    ? new IPEndPoint(address, port)
                    : new DnsEndPoint(host, port),
            },
            Ssl = url.Scheme == "rediss",
            User = login is [{ Length: > 0 } user, _] ? user : null,
            Password = login[^1] is "" ? null : login[^1],
            DefaultDatabase = url.AbsolutePath is ['/', _, ..]
                ? int.Parse(url.AbsolutePath[1..], provider: null)
                : null,
        };
    }
}
