using System.Diagnostics;

namespace BitfieldMapper.Tests;

public sealed record ProgramRun(int ExitCode, string Output, string Error);

/// <summary>Runs the checkout's programs as a user does.</summary>
internal static class Programs
{
    public const string Tool = "src/BitfieldMapper.Tool";

    public static Process Start(string project, string[] arguments, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo("dotnet", [Checkout.AssemblyOf(project), .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(environment, variable => start.Environment[variable.Name] = variable.Value);
        return Process.Start(start)!;
    }

    public static Task<ProgramRun> RunAsync(string project, params string[] arguments) =>
        FinishAsync(Start(project, arguments));

    public static async Task<ProgramRun> FinishAsync(Process started, string input = "")
    {
        using var process = started;
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }
}
