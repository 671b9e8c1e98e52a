using System.Globalization;
using System.Text;
using BitfieldMapper.Tool;

namespace BitfieldMapper.Tests;

/// <summary>Runs the tool as if its streams were pipes, without the second that a process takes to start.</summary>
internal static class InProcessTool
{
    public static async Task<ProgramRun> RunAsync(params string[] arguments)
    {
        // The real program has no other culture.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

        var output = new Pipe();
        var error = new StringWriter();
        var text = new StreamWriter(output) { AutoFlush = true };
        var exitCode = await Cli.RunAsync(arguments, new(() => new Pipe(), () => output, text, error));
        return new(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }

    /// <summary>Like a standard stream, it cannot seek, and can be opened again.</summary>
    private sealed class Pipe : MemoryStream
    {
        public override bool CanSeek => false;

        public override void Close() { }
    }
}
