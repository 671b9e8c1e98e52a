using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ImportCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Input = new("file")
    {
        Description = "JSON Lines or one JSON array; - for standard input.",
    };
    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Only check the file. With a layout file, this needs no server.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("import", "Check a whole file, then write its records.") { Record, Input, DryRun },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var cancellationToken = invocation.CancellationToken;
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        await using var input = await OpenSeekableAsync(
            invocation.Arguments.GetRequiredValue(Input),
            cancellationToken
        );
        var total = await Importer.ValidateAsync(
            new(new InMemoryBitfieldStore(), layout),
            input,
            cancellationToken
        );
        if (invocation.Arguments.GetValue(DryRun))
        {
            Summary.Print(invocation, "checked", total);
            return ExitCode.Success;
        }

        // A layout file may be older than the server's data, so it is checked against the recorded
        // one but never replaces it.
        var store = await invocation.OpenStoreAsync(prefix);
        await LayoutRegistry.EnsureAsync(store, layout, merge: false, cancellationToken);
        var written = await Terminal.WithProgressAsync("Importing", total, progress =>
            Importer.WriteAsync(new(store, layout), input, progress, cancellationToken)
        );
        Summary.Print(invocation, "imported", written, expired: total - written);
        return ExitCode.Success;
    }

    // A pipe is copied to a file first, because it is read twice: to check and to write.
    private static async Task<Stream> OpenSeekableAsync(
        string path,
        CancellationToken cancellationToken
    )
    {
        var input =
            path == "-" ? Console.OpenStandardInput()
            : Directory.Exists(path)
                ? throw new IOException($"{UserText.Quote(path)} is a folder, not a file.")
            : UserFile.OpenRead(path, "<file>");
        if (input.CanSeek)
        {
            return input;
        }

        await using (input)
        {
            var copy = new FileStream(
                Path.GetTempFileName(),
                FileMode.Open,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 4096,
                FileOptions.DeleteOnClose
            );
            await input.CopyToAsync(copy, cancellationToken);
            copy.Position = 0;
            return copy;
        }
    }
}
