using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace BitfieldMapper.Testing;

/// <summary>A real nutcracker on loopback, which shards keys over our servers.</summary>
public sealed class Twemproxy(Process process, DirectoryInfo folder, int port) : IAsyncDisposable
{
    public static bool IsInstalled => RedisProcess.IsOnPath("nutcracker");

    /// <summary>For a connection string.</summary>
    public string Address => $"127.0.0.1:{port},proxy=Twemproxy";

    public static async Task<Twemproxy> StartAsync(bool hashTags, params RedisProcess[] servers)
    {
        var folder = Directory.CreateTempSubdirectory("bitfield-twemproxy-");
        var port = RedisProcess.FreePort();
        string[] settings =
        [
            "pool:",
            $"  listen: 127.0.0.1:{port}",
            "  redis: true",
            "  hash: murmur",
            "  distribution: modula",
            hashTags ? "  hash_tag: \"{}\"" : "",
            "  servers:",
            .. servers.Select((server, i) => $"    - {server.Address}:1 shard{i}"),
        ];
        await File.WriteAllLinesAsync(Path.Combine(folder.FullName, "pool.yml"), settings);
        string[] arguments = ["-c", "pool.yml", "-o", "log", "-a", "127.0.0.1", "-s", $"{RedisProcess.FreePort()}"];
        var process = Process.Start(
            new ProcessStartInfo("nutcracker", arguments) { WorkingDirectory = folder.FullName }
        )!;
        await Wait.UntilAsync("nutcracker listens", async () =>
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPAddress.Loopback, port);
            return true;
        });
        return new(process, folder, port);
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await process.WaitForExitAsync();
        process.Dispose();
        folder.Delete(recursive: true);
    }
}
