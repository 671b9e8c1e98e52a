using System.Net;
using System.Net.Sockets;

namespace BitfieldMapper.Testing;

/// <summary>
/// Stands between a client and one of our servers, and can hang up after the server has answered
/// but before the client hears it.
/// </summary>
public sealed class LossyProxy : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, RedisProcess.FreePort());
    private readonly int _serverPort;
    private int _repliesToDrop;

    public LossyProxy(RedisProcess server)
    {
        _serverPort = server.Port;
        _listener.Start();
        _ = AcceptAsync();
    }

    public string Address => $"{_listener.LocalEndpoint}";

    /// <summary>The next reply on a connection that has sent a write is lost, and the connection with it.</summary>
    public void DropNextReply() => Volatile.Write(ref _repliesToDrop, 1);

    public void Dispose() => _listener.Dispose();

    private static async Task PumpAsync(Socket from, Socket to, Func<ReadOnlyMemory<byte>, bool> passes)
    {
        var buffer = new byte[64 * 1024];
        while (await from.ReceiveAsync(buffer) is > 0 and var length && passes(buffer.AsMemory(0, length)))
        {
            await to.SendAsync(buffer.AsMemory(0, length));
        }
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptSocketAsync());
        }
    }

    private async Task RelayAsync(Socket accepted)
    {
        using var client = accepted;
        using var server = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        client.NoDelay = true;
        await server.ConnectAsync(IPAddress.Loopback, _serverPort);
        var writing = false;
        await Task.WhenAny(
            PumpAsync(client, server, NoteWrites),
            PumpAsync(server, client, _ => !writing || Interlocked.Exchange(ref _repliesToDrop, 0) == 0)
        );

        bool NoteWrites(ReadOnlyMemory<byte> request)
        {
            writing |= request.Span.IndexOf("INCRBY"u8) >= 0 || request.Span.IndexOf("EVAL"u8) >= 0;
            return true;
        }
    }
}
