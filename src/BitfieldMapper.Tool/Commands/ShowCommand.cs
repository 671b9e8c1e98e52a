using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ShowCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(
            new("show", "Draw a layout's bit map. With --json, print it as a layout file.") { Record },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        if (invocation.Json)
        {
            Terminal.Streams.Out.WriteLine(layout.ToJson());
            return ExitCode.Success;
        }

        var runs = LayoutRun.AllOf(layout);
        Terminal.Line($"{layout.Name}: {prefix}{layout.KeyTemplate}, {FieldText.Packing(layout)}");
        if (RuleText.Of(layout.Rules) is { Length: > 0 } rules)
        {
            Terminal.Line(rules);
        }

        Terminal.Line();
        BitDiagram
            .Of(layout)
            .Draw(Math.Clamp((runs.Max(run => run.Place.End) + 7) / 8, layout.Size, RecordLimits.MaxRecordBytes));
        Terminal.Table(["", "Field", "Type", "Bits", "Overflow", "Holds", "Rules"], runs.Select(Row));
        MoveText.PrintStages(layout);
        return ExitCode.Success;
    }

    private static string[] Row(LayoutRun run) =>
        [
            .. run.Columns,
            $"{run.Place.Overflow}",
            run.IsRetired ? "(retired)" : Terminal.Plain(FieldText.Holds(run.Place)),
            Terminal.Plain(RuleText.Of(run.Place)),
        ];
}
