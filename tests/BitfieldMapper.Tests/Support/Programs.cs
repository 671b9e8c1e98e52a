using System.Diagnostics;

namespace BitfieldMapper.Tests;

public sealed record ProgramRun(int ExitCode, string Output, string Error);

/// <summary>Runs the checkout's programs as a user does.</summary>
internal static class Programs
{
    public static Process Start(string project, params string[] arguments) =>
        Process.Start(new ProcessStartInfo("dotnet", [Checkout.AssemblyOf(project), .. arguments]) { RedirectStandardOutput = true, RedirectStandardError = true })!;

    public static async Task<ProgramRun> RunAsync(string project, params string[] arguments)
    {
        using var process = Start(project, arguments);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await error);
    }
}
