using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using StackExchange.Redis;

namespace BitfieldMapper.Testing;

/// <summary>A server of our own, on a free loopback port, with its files in a temporary folder.</summary>
public sealed class RedisProcess : IAsyncDisposable
{
    /// <summary>A setting that <see cref="StepClockAsync"/> needs. It works on Linux, with a C compiler.</summary>
    public const string OwnClock = "# This server has a clock of its own.";

    private const string DefaultProgram = "redis-server";

    private static readonly HashSet<int> HandedOut = [];

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("bitfield-redis-");
    private readonly string[] _flags;
    private readonly bool _hasOwnClock;
    private Process? _process;

    private RedisProcess(string[] settings)
    {
        _flags = Array.FindAll(settings, setting => setting.StartsWith("--", StringComparison.Ordinal));
        _hasOwnClock = settings.Contains(OwnClock);
        File.WriteAllLines(
            ConfigFile,
            [$"port {Port}", "bind 127.0.0.1", "save \"\"", "logfile redis.log", .. settings.Except(_flags)]
        );
    }

    /// <summary>BITFIELD_TEST_SERVER if that is set, else the redis-server on PATH.</summary>
    public static string Program { get; } =
        Environment.GetEnvironmentVariable("BITFIELD_TEST_SERVER") is { Length: > 0 } chosen ? chosen : DefaultProgram;

    /// <summary>A chosen program that is missing must fail the tests, and not skip them.</summary>
    public static bool IsInstalled { get; } = Program != DefaultProgram || IsOnPath(Program);

    public int Port { get; } = FreePort();

    public string Address => $"127.0.0.1:{Port}";

    private string ConfigFile => PathOf("redis.conf");

    /// <param name="settings">Lines of redis.conf, and command-line flags.</param>
    public static async Task<RedisProcess> StartAsync(params string[] settings)
    {
        var server = new RedisProcess(settings);
        try
        {
            await server.StartAgainAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>
    /// Picks below the ephemeral range, so that no client connection takes the port before the
    /// server binds it, or while it is down.
    /// </summary>
    public static int FreePort()
    {
        while (true)
        {
            var port = Random.Shared.Next(12_000, 30_000);
            lock (HandedOut)
            {
                if (HandedOut.Add(port) && CanBind(port))
                {
                    return port;
                }
            }
        }
    }

    /// <summary>
    /// It must not listen. A process that another test is starting holds a copy of the socket for a moment, and a
    /// listening copy would keep the port from its user.
    /// </summary>
    private static bool CanBind(int port)
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(IPAddress.Loopback, port));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    public static bool IsOnPath(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Any(folder => File.Exists(Path.Combine(folder, program)));

    public async Task StartAgainAsync()
    {
        Launch();
        await Wait.UntilAsync($"{Program} answers on {Address}", async () =>
            await AskAsync("PING") is "+PONG" or ['-', 'N', 'O', 'A', ..]
        );
    }

    /// <summary>Starts the process again, and does not wait until it has loaded its data.</summary>
    public void Launch()
    {
        var start = new ProcessStartInfo(Program, [ConfigFile, .. _flags]) { WorkingDirectory = _folder.FullName };
        if (_hasOwnClock)
        {
            ShiftedClock.Preload(start, PathOf("clock"));
        }

        _process = Process.Start(start);
    }

    /// <summary>Steps the wall clock of a server with <see cref="OwnClock"/>. It stays so after a restart.</summary>
    public Task StepClockAsync(TimeSpan step)
    {
        // Valkey 9.1 goes on with its last reading of the clock for a moment.
        var shift = ShiftedClock.Shift(PathOf("clock"), step);
        return Wait.UntilAsync("the server shows the step", async () =>
        {
            var seconds = long.Parse((await AskAsync("TIME")).Split("\r\n")[2], CultureInfo.InvariantCulture);
            return Math.Abs(seconds - (DateTimeOffset.UtcNow + shift).ToUnixTimeSeconds()) <= 2;
        });
    }

    /// <summary>Saves an RDB file, and returns it.</summary>
    public async Task<byte[]> SnapshotAsync()
    {
        await Wait.UntilAsync("the data is saved", async () => await AskAsync("SAVE") == "+OK");
        return await File.ReadAllBytesAsync(PathOf("dump.rdb"));
    }

    /// <summary>Kills the server, and starts it from an RDB file.</summary>
    public async Task RestoreAsync(byte[] snapshot)
    {
        await KillAsync();
        await File.WriteAllBytesAsync(PathOf("dump.rdb"), snapshot);

        // A server with a log reads only that, so the snapshot becomes all of the log.
        if (Directory.Exists(PathOf("appendonlydir")))
        {
            Array.ForEach(Directory.GetFiles(PathOf("appendonlydir")), File.Delete);
            await File.WriteAllBytesAsync(PathOf("appendonlydir/base.rdb"), snapshot);
            await File.WriteAllTextAsync(
                PathOf("appendonlydir/appendonly.aof.manifest"),
                "file base.rdb seq 1 type b\n"
            );
        }

        await StartAgainAsync();
    }

    /// <summary>SIGKILL: the server gets no chance to save.</summary>
    public async Task KillAsync()
    {
        using var process = Interlocked.Exchange(ref _process, null);

        // A child that it has forked for a snapshot would go on writing to the folder.
        process?.Kill(entireProcessTree: true);
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    /// <summary>Unless the options say otherwise, its timeout outlasts a busy machine.</summary>
    public Task<ConnectionMultiplexer> ConnectAsync(string options = "") =>
        ConnectionMultiplexer.ConnectAsync($"{Address},allowAdmin=true,asyncTimeout=60000,{options}");

    /// <summary>
    /// Sends an inline command on a connection of its own, and returns the raw text of a short reply.
    /// </summary>
    public async Task<string> AskAsync(string command)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, Port);
        await client.Client.SendAsync(Encoding.UTF8.GetBytes(command + "\r\n"));
        var reply = new byte[64 * 1024];
        return Encoding.UTF8.GetString(reply, 0, await client.Client.ReceiveAsync(reply)).TrimEnd();
    }

    /// <summary>
    /// How often the server ran each command during some work, scripts' own commands included, and
    /// the client's upkeep left out.
    /// </summary>
    public async Task<SortedDictionary<string, long>> CountCommandsAsync(Func<Task> work)
    {
        await AskAsync("CONFIG RESETSTAT");
        await work();
        return await CommandCountsAsync();
    }

    /// <summary>The same, since the server started.</summary>
    public async Task<SortedDictionary<string, long>> CommandCountsAsync()
    {
        var counts = Regex.Matches(
            await AskAsync("INFO commandstats"),
            @"cmdstat_(?!config|info|ping|replconf)([\w|]+):calls=(\d+)"
        );
        return new(
            counts.ToDictionary(
                match => match.Groups[1].Value,
                match => long.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture)
            ),
            StringComparer.Ordinal
        );
    }

    /// <summary>Waits until a replica has all that this server has. Pause its writes first, or it may never.</summary>
    public Task WaitForAsync(RedisProcess replica) =>
        Wait.UntilAsync("the replica catches up", async () =>
            await OffsetAsync() == await replica.OffsetAsync() && await replica.IsLinkedAsync()
        );

    public async Task<bool> IsLinkedAsync() => (await AskAsync("INFO replication")).Contains("master_link_status:up");

    private string PathOf(string file) => Path.Combine(_folder.FullName, file);

    private async Task<string> OffsetAsync() =>
        Regex.Match(await AskAsync("INFO replication"), @"master_repl_offset:\d+").Value;

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _folder.Delete(recursive: true);
    }
}
