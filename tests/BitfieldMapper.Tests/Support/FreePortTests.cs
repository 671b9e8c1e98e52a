using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace BitfieldMapper.Tests;

[AnyServer]
public class FreePortTests
{
    [Fact]
    public async Task A_free_port_can_be_used_at_once_while_other_tests_start_processes()
    {
        var starting = Task.Run(StartProcesses);
        var errors = new List<Exception?>();
        for (var i = 0; i < 2000 && !starting.IsCompleted; i++)
        {
            using var listener = new TcpListener(IPAddress.Loopback, RedisProcess.FreePort());
            errors.Add(Record.Exception(listener.Start));
        }

        await starting;
        Assert.All(errors, Assert.Null);
    }

    private static void StartProcesses()
    {
        for (var i = 0; i < 100; i++)
        {
            using var process = Process.Start("true");
        }
    }
}
