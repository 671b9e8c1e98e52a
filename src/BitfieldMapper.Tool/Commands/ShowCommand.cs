using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ShowCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(
            new("show", "Draw a layout's bit map. With --json, print it as a layout file.")
            {
                Record,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        if (invocation.Json)
        {
            Console.WriteLine(layout.ToJson());
            return ExitCode.Success;
        }

        List<FieldLayout> fields = [.. layout.Fields, .. layout.Retired];
        Terminal.Line($"{layout.Name}: {prefix}{layout.KeyTemplate}, {FieldText.Packing(layout)}");
        if (RuleText.Of(layout.Rules) is { Length: > 0 } rules)
        {
            Terminal.Line(rules);
        }

        Terminal.Line();
        BitDiagram
            .Of(layout)
            .Draw(
                Math.Clamp(
                    (fields.Max(field => field.End) + 7) / 8,
                    layout.Size,
                    RecordLimits.MaxRecordBytes
                )
            );
        Terminal.Table(
            ["", "Field", "Type", "Bits", "Overflow", "Holds", "Rules"],
            fields.Select(Row)
        );
        return ExitCode.Success;

        string[] Row(FieldLayout field, int run) =>
            [
                .. FieldText.Columns(field, run),
                $"{field.Overflow}",
                run < layout.Fields.Count ? Terminal.Plain(field.Meaning.Holds) : "(retired)",
                Terminal.Plain(RuleText.Of(field.Rules)),
            ];
    }
}
