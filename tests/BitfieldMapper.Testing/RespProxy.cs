using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace BitfieldMapper.Testing;

/// <summary>What a <see cref="RespProxy"/> does with a command instead of relaying it.</summary>
/// <param name="Runs">Whether the server still gets the command.</param>
/// <param name="Error">The reply that the client gets. Null hangs up.</param>
public sealed record Interference(bool Runs, string? Error)
{
    /// <summary>What Envoy says after a timeout.</summary>
    public static Interference UpstreamFailure { get; } = new(Runs: true, "upstream failure");

    public static Interference LostReply { get; } = new(Runs: true, Error: null);
}

/// <summary>
/// Stands between a client and one of our servers, and reads each command, as a managed service's proxy does.
/// </summary>
public sealed class RespProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, RedisProcess.FreePort());
    private readonly ConcurrentDictionary<TcpClient, bool> _clients = new();

    public RespProxy(RedisProcess server)
    {
        Server = server;
        _listener.Start();
        _ = AcceptAsync();
    }

    /// <summary>For a connection string.</summary>
    public string Address => $"{_listener.LocalEndpoint},protocol=resp2";

    /// <summary>Changing it leaves the clients connected.</summary>
    public RedisProcess Server { get; set; }

    /// <summary>Sees each command's words. Null relays the command.</summary>
    public Func<string[], Interference?> Interfere { get; set; } = _ => null;

    /// <summary>Interferes with the next commands of these names, one after another.</summary>
    public void InterfereWithNext(string[] names, params Interference[] sequence)
    {
        var queue = new ConcurrentQueue<Interference>(sequence);
        Interfere = words => names.Contains(words[0]) && queue.TryDequeue(out var next) ? next : null;
    }

    /// <summary>Sends idle RESP3 clients a notice, as a managed service's proxy does before maintenance.</summary>
    public void Push(params string[] words)
    {
        var frame = $">{words.Length}\r\n{string.Concat(words.Select(word => $"+{word}\r\n"))}";
        foreach (var client in _clients.Keys)
        {
            client.GetStream().Write(Encoding.UTF8.GetBytes(frame));
        }
    }

    public void CutConnections()
    {
        foreach (var client in _clients.Keys)
        {
            client.Dispose();
        }
    }

    public void Dispose()
    {
        _listener.Dispose();
        CutConnections();
    }

    /// <summary>Copies one value, and collects the strings in it.</summary>
    private static void Copy(Stream from, MemoryStream to, List<string>? strings)
    {
        var line = new StringBuilder();
        while (line.Length == 0 || line[^1] != '\n')
        {
            var next = from.ReadByte();
            to.WriteByte(next < 0 ? throw new EndOfStreamException() : (byte)next);
            line.Append((char)next);
        }

        var count = line[0] is '*' or '%' or '>' or '$' or '='
            ? int.Parse(line.ToString(1, line.Length - 3), CultureInfo.InvariantCulture)
            : -1;
        var children = line[0] switch
        {
            '*' or '>' => count,
            '%' => 2 * count,
            _ => 0,
        };
        for (var i = 0; i < children; i++)
        {
            Copy(from, to, strings);
        }

        if (line[0] is '$' or '=' && count >= 0)
        {
            var bytes = new byte[count + 2];
            from.ReadExactly(bytes);
            to.Write(bytes);
            strings?.Add(Encoding.Latin1.GetString(bytes, 0, count));
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync();
            client.NoDelay = true;
            _clients[client] = true;
            new Thread(() => Serve(client)) { IsBackground = true }.Start();
        }
    }

    private void Serve(TcpClient client)
    {
        try
        {
            var commands = new BufferedStream(client.GetStream());
            var pending = new MemoryStream();
            var words = new List<string>();
            Copy(commands, pending, words);
            while (RelayToOneServer(client, commands, pending, words)) { }
        }
        catch (Exception error)
            when (error is IOException or SocketException or InvalidOperationException or NotSupportedException)
        {
            // One side has hung up. A buffer over a closed stream says that it cannot read.
        }
        finally
        {
            _clients.TryRemove(client, out _);
            client.Dispose();
        }
    }

    /// <summary>Returns true, with a command pending, when the server has changed.</summary>
    private bool RelayToOneServer(TcpClient client, Stream commands, MemoryStream pending, List<string> words)
    {
        var server = Server;
        using var upstream = new TcpClient("127.0.0.1", server.Port) { NoDelay = true };
        var replies = new BufferedStream(upstream.GetStream());
        while (server == Server)
        {
            var interference = Interfere([.. words]);
            var reply = new MemoryStream();
            if (interference?.Runs != false)
            {
                pending.WriteTo(upstream.GetStream());
                Copy(replies, reply, strings: null);
            }

            if (interference is { Error: null })
            {
                return false;
            }

            client
                .GetStream()
                .Write(interference is null ? reply.ToArray() : Encoding.UTF8.GetBytes($"-{interference.Error}\r\n"));
            pending.SetLength(0);
            words.Clear();
            Copy(commands, pending, words);
        }

        return true;
    }
}
