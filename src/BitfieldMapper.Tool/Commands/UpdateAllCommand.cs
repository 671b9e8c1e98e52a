using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class UpdateAllCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Count the records that would be updated and refused, and write nothing.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("update-all", "Change every record. One that refuses the update is left as it is.")
            {
                Record,
                StepArguments.Changes,
                StepArguments.Conditions,
                NoteOption.Option,
                DryRun,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var cancellationToken = invocation.CancellationToken;
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        var table = await invocation.OpenTableAsRecordedAsync(Record, prefix, layout);
        var steps = StepArguments.For(invocation, table.Layout);
        var note = NoteOption.For(invocation, table.Layout, steps);
        if (invocation.Arguments.GetValue(DryRun))
        {
            return await PreviewAsync(invocation, table, steps);
        }

        var sweep = new Sweep("Updating", "changed", RepeatSafety.Describe(steps));
        var updated = await sweep.RunAsync(
            progress => new TableSweep(table, progress, cancellationToken).UpdateAsync(steps, note),
            cancellationToken
        );
        Print(invocation, updated, refused: sweep.Reached - updated);
        return ExitCode.Success;
    }

    private static async Task<int> PreviewAsync(Invocation invocation, RecordTable table, Step[] steps)
    {
        var preview = new UpdatePreview(table, steps);
        await DryScan.RunAsync(table, preview.Count, invocation.CancellationToken);
        if (invocation.Json)
        {
            preview.PrintJson();
        }
        else
        {
            preview.Print();
        }

        return preview.InBothPlaces > 0 ? ExitCode.Finding : ExitCode.Success;
    }

    private static void Print(Invocation invocation, long updated, long refused)
    {
        if (!invocation.Json)
        {
            var rest = refused > 0 ? $" Left {refused:N0} that refused the update." : "";
            Terminal.Line($"{Summary.Records(updated)} updated.{rest}");
            return;
        }

        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteNumber("updated", updated);
            json.WriteNumber("refused", refused);
            json.WriteEndObject();
        });
    }
}
