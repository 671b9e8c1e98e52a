using System.Diagnostics;

namespace BitfieldMapper.Testing;

/// <summary>A PostgreSQL server of our own, on a free loopback port, with its files in a temporary folder.</summary>
public sealed class PostgresProcess : IAsyncDisposable
{
    private const string DebianFolder = "/usr/lib/postgresql";

    // Debian keeps the server's programs off PATH.
    private static readonly string? Programs = Directory.Exists(DebianFolder)
        ? Directory
            .GetDirectories(DebianFolder)
            .Select(version => $"{version}/bin/")
            .LastOrDefault(bin => File.Exists($"{bin}initdb"))
        : null;

    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"bitfield-postgres-{Guid.NewGuid():N}");
    private readonly int _port = RedisProcess.FreePort();
    private bool _isRunning;

    public static bool IsInstalled => Programs is not null || RedisProcess.IsOnPath("initdb");

    public string ConnectionString =>
        $"Host=127.0.0.1;Port={_port};Username=postgres;SSL Mode=Disable;GSS Encryption Mode=Disable";

    /// <summary>It has PostgreSQL's default settings, so a commit is on the disk.</summary>
    public static async Task<PostgresProcess> StartAsync()
    {
        var server = new PostgresProcess();
        await server.RunAsync("initdb", "--no-sync", "--auth=trust", "--username=postgres", "--locale=C");
        await server.StartAgainAsync();
        return server;
    }

    public async Task StartAgainAsync()
    {
        var options = $"-p {_port} -h 127.0.0.1 -k '' -N 200";
        await RunAsync("pg_ctl", "start", "--wait", $"--log={_folder}/server.log", $"--options={options}");
        _isRunning = true;
    }

    /// <summary>As a crash does: it recovers from its log at the next start.</summary>
    public async Task StopAsync()
    {
        _isRunning = false;
        await RunAsync("pg_ctl", "stop", "--mode=immediate");
    }

    public async ValueTask DisposeAsync()
    {
        if (_isRunning)
        {
            await StopAsync();
        }

        Directory.Delete(_folder, recursive: true);
    }

    private async Task RunAsync(string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(Programs + program, [$"--pgdata={_folder}", .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = Path.GetTempPath(),

            // PostgreSQL refuses to run as root.
            UserName = Environment.IsPrivilegedProcess ? "postgres" : "",
        };
        using var process = Process.Start(start)!;
        await process.WaitForExitAsync();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{program} failed: {await process.StandardError.ReadToEndAsync()}");
        }
    }
}
