using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DeleteAllCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Option<bool> Yes = new("--yes")
    {
        Description = "Delete the records. It cannot be undone.",
    };

    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Count the records that would be deleted, and write nothing.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("delete-all", "Delete every record. It needs --yes, or else --dry-run.")
            {
                Record,
                Yes,
                DryRun,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var cancellationToken = invocation.CancellationToken;
        var isDryRun = invocation.Arguments.GetValue(DryRun);
        if (!isDryRun && !invocation.Arguments.GetValue(Yes))
        {
            throw new ArgumentException(
                "delete-all cannot be undone. Pass --dry-run to count the records, or --yes to delete them."
            );
        }

        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        var table = await invocation.OpenTableAsRecordedAsync(Record, prefix, layout);
        if (isDryRun)
        {
            var count = await DryScan.RunAsync(table, take: null, cancellationToken);
            PrintPreview(invocation, table, count);
            return ExitCode.Success;
        }

        var deleted = await new Sweep("Deleting", "deleted", "A repeat is safe.").RunAsync(
            progress => new TableSweep(table, progress, cancellationToken).DeleteAsync(),
            cancellationToken
        );
        Summary.Print(invocation, "deleted", deleted);
        return ExitCode.Success;
    }

    private static void PrintPreview(Invocation invocation, RecordTable table, long count)
    {
        if (invocation.Json)
        {
            Summary.Print(invocation, "checked", count);
            return;
        }

        var keys = table.Placement.Keys.Template;
        Terminal.Line(
            $"Would delete {Summary.Records(count)}, in keys like {UserText.Quote($"{keys.Head}*{keys.Tail}")}."
        );
        Terminal.Line(Terminal.DryRunNotice);
    }
}
