using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Testing;

/// <summary>A server's own evidence that a fault has reached its clients.</summary>
public static class ServerFigures
{
    /// <summary>How many of its replies have been errors that start with this word.</summary>
    public static Task<long> ErrorsAsync(this RedisProcess server, string word) =>
        FigureAsync(server, "errorstats", $"errorstat_{word}:count=");

    /// <summary>Includes those that a pause holds up.</summary>
    public static Task<long> BlockedClientsAsync(this RedisProcess server) =>
        FigureAsync(server, "clients", "blocked_clients:");

    private static async Task<long> FigureAsync(RedisProcess server, string section, string label)
    {
        var match = Regex.Match(await server.AskAsync($"INFO {section}"), $@"\n{label}(\d+)");
        return match.Success ? long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : 0;
    }
}
