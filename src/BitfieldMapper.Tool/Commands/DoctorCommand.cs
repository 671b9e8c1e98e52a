using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DoctorCommand
{
    public static Command Create() =>
        Session.Attach(new("doctor", "Check on a scratch key that the server's BITFIELD is Redis's. Exits with 1 if it is not."), RunAsync);

    private static async Task<int> RunAsync(Session session)
    {
        var (safe, report) = (true, "The server's BITFIELD agrees with the local engine.");
        try
        {
            await (await session.OpenStoreAsync()).VerifyServerAsync(session.CancellationToken);
        }
        catch (BitfieldServerException error)
        {
            (safe, report) = (false, error.Message);
        }

        if (session.Json)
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
