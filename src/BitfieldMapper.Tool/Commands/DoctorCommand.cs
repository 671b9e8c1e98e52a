using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DoctorCommand
{
    public static Command Create() =>
        Invocation.Attach(
            new(
                "doctor",
                "Check on a scratch key that the server runs BITFIELD and scripts as Redis does. Exits with 1 if it does not."
            ),
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var safe = true;
        var report = "The server agrees with the local engine, in BITFIELD and in each script that it allows.";
        try
        {
            await (await invocation.OpenStoreAsync()).VerifyServerAsync(invocation.CancellationToken);
        }
        catch (BitfieldServerException error)
        {
            safe = false;
            report = error.Message;
        }

        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartObject();
                json.WriteBoolean("safe", safe);
                json.WriteString("report", report);
                json.WriteEndObject();
            });
        }
        else
        {
            Array.ForEach(report.Split('\n'), Terminal.Line);
        }

        return safe ? ExitCode.Success : ExitCode.Finding;
    }
}
