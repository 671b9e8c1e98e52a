using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ImportCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Input = new("file")
    {
        Description = "CSV, JSON Lines or one JSON array; - for standard input.",
    };
    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description =
            "Count the records that would be created, changed and left. With a layout file and no server, only check the file.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("import", "Check a whole file, then write its records.")
            {
                Record,
                Input,
                DryRun,
                FormatOption.Option,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var cancellationToken = invocation.CancellationToken;
        var path = invocation.Arguments.GetRequiredValue(Input);
        var format = FormatOption.For(invocation, path);
        var isDryRun = invocation.Arguments.GetValue(DryRun);
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        await using var input = await OpenSeekableAsync(path, cancellationToken);
        if (invocation.Arguments.GetValue(FormatOption.Option) is null && StartsAsJsonExport(input))
        {
            format = TransferFormat.JsonLines;
        }

        if (isDryRun && !invocation.HasServer)
        {
            // No key is touched, so any value will do for a part.
            RecordId[] parts = [.. layout.Pattern.Parts.Select(name => (RecordId)name)];
            var offline = new Importer(new(new InMemoryBitfieldStore(), layout, parts), input, format);
            Summary.Print(invocation, "checked", await offline.ValidateAsync(cancellationToken));
            return ExitCode.Success;
        }

        var table = await invocation.OpenTableAsRecordedAsync(Record, prefix, layout);
        var importer = new Importer(table, input, format);
        if (isDryRun)
        {
            var preview = new ImportPreview(table);
            await preview.CountAsync(importer.ReadAsync(cancellationToken), cancellationToken);
            preview.Print(invocation);
            return ExitCode.Success;
        }

        var total = await importer.ValidateAsync(cancellationToken);

        // A layout file is recorded where there is none, but never replaces one.
        await LayoutRegistry.EnsureAsync(table.Store, layout, merge: false, cancellationToken);
        var written = await Terminal.WithProgressAsync("Importing", total, progress =>
            importer.WriteAsync(progress, cancellationToken)
        );
        Summary.Print(invocation, "imported", written, expired: total - written);
        return ExitCode.Success;
    }

    // Release 1.0 exported JSON Lines under any name, also one that ends in .csv.
    private static bool StartsAsJsonExport(Stream input)
    {
        var opening = "{\"id\":"u8;
        var start = new byte[opening.Length];
        var position = input.Position;
        input.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        input.Position = position;
        return opening.SequenceEqual(start);
    }

    // A pipe is copied to a file first, because it is read twice: to check and to write.
    private static async Task<Stream> OpenSeekableAsync(string path, CancellationToken cancellationToken)
    {
        if (Directory.Exists(path))
        {
            throw new IOException($"{UserText.Quote(path)} is a folder, not a file.");
        }

        var input = path == "-" ? Terminal.Streams.OpenInput() : UserFile.OpenRead(path, "<file>");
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
