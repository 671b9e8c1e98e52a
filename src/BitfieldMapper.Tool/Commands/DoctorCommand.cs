using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DoctorCommand
{
    public static Command Create() =>
        Invocation.Attach(
            new(
                "doctor",
                "Check on a scratch key that the server runs BITFIELD and scripts as Redis does, and exit with 1 if it does not. Warn if it evicts keys."
            ),
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var safe = true;
        var report = "The server agrees with the local engine, in BITFIELD and in each script that it allows.";
        var store = await invocation.OpenStoreAsync();
        try
        {
            await store.VerifyServerAsync(invocation.CancellationToken);
        }
        catch (BitfieldServerException error)
        {
            safe = false;
            report = error.Message;
        }

        var eviction = EvictionCheck.Describe(await EvictionCheck.ReadAsync(store, invocation.CancellationToken));
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartObject();
                json.WriteBoolean("safe", safe);
                json.WriteString("report", report);
                if (eviction is not null)
                {
                    json.WriteString("eviction", eviction);
                }

                json.WriteEndObject();
            });
        }
        else
        {
            Array.ForEach(report.Split('\n'), Terminal.Line);
            if (eviction is not null)
            {
                Terminal.Line(eviction);
            }
        }

        return safe ? ExitCode.Success : ExitCode.Finding;
    }
}
