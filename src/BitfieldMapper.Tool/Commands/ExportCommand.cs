using System.CommandLine;
using System.IO.Pipelines;

namespace BitfieldMapper.Tool;

internal static class ExportCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Option<string> Output = new("--output", "-o")
    {
        Description = "A new file, which appears only once it is complete. Default: standard output.",
        HelpName = "file",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("export", "Write every record as a line of JSON or a row of CSV.")
            {
                Record,
                Output,
                FormatOption.Option,
                PartOption.Option,
            },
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

        var format = FormatOption.For(invocation, path);
        var table = await invocation.OpenTableAsync(Record);

        if (table.Layout.Retired.Where(field => !RecordedMoves.IsVacated(field)).ToList() is [_, ..] retired)
        {
            var names = string.Join(", ", retired.Select(field => field.Name));
            Terminal.Warn(
                $"Retired fields are left out: {names}. If a build still uses them, export with its layout file."
            );
        }

        var strays = new StrayKeys(table);
        if (path is not null)
        {
            Summary.Print(invocation, "exported", await ToFileAsync(path, WithBarAsync));
        }
        else if (Terminal.Streams.IsOutputRedirected)
        {
            await using var output = Terminal.Streams.OpenOutput();
            await WithBarAsync(output);
        }
        else
        {
            // A bar would tangle with records that go to the same terminal.
            await ToTerminalAsync(output => WriteAsync(output, progress: null));
        }

        strays.Warn();
        return ExitCode.Success;

        Task<long> WithBarAsync(Stream output) =>
            Terminal.WithProgressAsync("Exporting", total: null, progress => WriteAsync(output, progress));

        Task<long> WriteAsync(Stream output, IProgress<long>? progress) =>
            Exporter.RunAsync(table, output, format, strays.Add, progress, invocation.CancellationToken);
    }

    // CSV has no escapes, so an id's control characters would act on the terminal.
    private static async Task ToTerminalAsync(Func<Stream, Task> export)
    {
        var pipe = new Pipe();
        var writing = WriteAsync();
        using var reader = new StreamReader(pipe.Reader.AsStream());
        while (await reader.ReadLineAsync() is { } line)
        {
            Terminal.Line(line);
        }

        await writing;

        async Task WriteAsync()
        {
            await using var output = pipe.Writer.AsStream();
            await export(output);
        }
    }

    private static async Task<long> ToFileAsync(string path, Func<Stream, Task<long>> export)
    {
        var partial = $"{path}.{Environment.ProcessId}.partial";
        var file = UserFile.CreateNew(partial, Output.Name);
        try
        {
            long count;
            await using (file)
            {
                count = await export(file);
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
}
