using Garnet;

namespace BitfieldMapper.Tests;

/// <summary>Garnet on loopback: a real server that speaks Redis's protocol and gets BITFIELD wrong.</summary>
internal sealed class TestGarnet : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("bitfield-garnet-");
    private readonly int _port = RedisProcess.FreePort();
    private readonly GarnetServer _server;

    public TestGarnet()
    {
        // Never pass cleanupDir: without a folder of its own, Garnet then deletes the working
        // directory.
        _server = new([
            "--bind",
            "127.0.0.1",
            "--port",
            $"{_port}",
            "--checkpointdir",
            _folder.FullName,
            "--memory",
            "64m",
            "--page",
            "1m",
            "--index",
            "1m",
        ]);
        _server.Start();
    }

    public string Address => $"127.0.0.1:{_port}";

    public void Dispose()
    {
        _server.Dispose(deleteDir: false);
        _folder.Delete(recursive: true);
    }
}
