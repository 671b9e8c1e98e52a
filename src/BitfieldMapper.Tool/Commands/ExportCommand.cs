using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ExportCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Option<string> Output = new("--output", "-o")
    {
        Description =
            "A new file, which appears only once it is complete. Default: standard output.",
        HelpName = "file",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("export", "Write every record as a line of JSON.") { Record, Output },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var path = invocation.Arguments.GetValue(Output);
        if (Path.Exists(path))
        {
            throw new IOException(
                $"{UserText.Quote(path)} exists. Export to a new file, so that no earlier one is lost."
            );
        }

        var table = await invocation.OpenTableAsync(Record);
        if (table.Layout.Retired is [_, ..] retired)
        {
            var names = string.Join(", ", retired.Select(field => field.Name));
            Terminal.Warn(
                $"Retired fields are left out: {names}. If a build still uses them, export with its layout file."
            );
        }

        if (path is null)
        {
            await using var output = Console.OpenStandardOutput();

            // A bar would tangle with records that go to the same terminal.
            await (
                Console.IsOutputRedirected
                    ? ExportAsync(invocation, table, output)
                    : Exporter.RunAsync(table, output, progress: null, invocation.CancellationToken)
            );
            return ExitCode.Success;
        }

        var count = await ExportToFileAsync(invocation, table, path);
        Summary.Print(invocation, "exported", count);
        return ExitCode.Success;
    }

    private static async Task<long> ExportToFileAsync(
        Invocation invocation,
        RecordTable table,
        string path
    )
    {
        var partial = $"{path}.{Environment.ProcessId}.partial";
        var file = UserFile.CreateNew(partial, Output.Name);
        try
        {
            long count;
            await using (file)
            {
                count = await ExportAsync(invocation, table, file);
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, path);
            return count;
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static Task<long> ExportAsync(
        Invocation invocation,
        RecordTable table,
        Stream output
    ) =>
        Terminal.WithProgressAsync("Exporting", total: null, progress =>
            Exporter.RunAsync(table, output, progress, invocation.CancellationToken)
        );
}
