using System.Net;
using StackExchange.Redis;

namespace BitfieldMapper.Tool;

/// <summary>
/// Connects without repeating more of the connection string than its address, because any other
/// setting may be a password.
/// </summary>
internal static class Connection
{
    private const int DefaultPort = 6379;

    public static async Task<ConnectionMultiplexer> OpenAsync(string text)
    {
        var options = Parse(text);
        var server = Describe(options, text);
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
                    ? $"{server} refused the user name or password."
                    : $"Could not connect to {server}. Check the address and password in --redis or BITFIELD_REDIS, and that the server is running."
            );
        }
    }

    // A password with a comma, or in the wrong place, is parsed as a host too. So a host is named
    // only where it has a port, or comes first and looks like one.
    private static string Describe(ConfigurationOptions options, string text)
    {
        var addresses = options.EndPoints.Select(endPoint => AddressOf(endPoint, text)).OfType<string>().ToList();
        return addresses is [] ? "Redis" : $"Redis at {string.Join(", ", addresses)}";
    }

    private static string? AddressOf(EndPoint endPoint, string text)
    {
        var (host, port) = endPoint switch
        {
            DnsEndPoint named => (named.Host, named.Port),
            IPEndPoint numbered => (numbered.Address.ToString(), numbered.Port),
            _ => ("", 0),
        };
        if (Uri.CheckHostName(host) == UriHostNameType.Unknown)
        {
            return null;
        }

        if (port > 0)
        {
            return EndPointCollection.ToString(endPoint);
        }

        var isFirst = text.Split(',')[0].Trim() == host;
        return isFirst && (host == "localhost" || host.Contains('.')) ? host : null;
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
        catch (Exception error) when (error is ArgumentException or FormatException or OverflowException)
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
                IPAddress.TryParse(host, out var address) ? new IPEndPoint(address, port) : new DnsEndPoint(host, port),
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
