using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class GetCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Id = IdArgument.Create();

    public static Command Create() =>
        Invocation.Attach(
            new(
                "get",
                "Show a record's values and bits. With --json, print it as a line of an export."
            )
            {
                Record,
                Id,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var table = await invocation.OpenTableAsync(Record);
        var id = (RecordId)invocation.Arguments.GetRequiredValue(Id);
        var layout = table.Layout;
        var (key, start) = IdArgument.Locate(table, id);
        var expiresAt = !table.Placement.GivesOwnKey
            ? null
            : await RecordScan.ExpiryOfAsync(table.Store, key, invocation.CancellationToken);
        var bytes = !table.Placement.GivesOwnKey
            ? (await table.ReadAsync(id, invocation.CancellationToken))!
            : await table.Backend.ReadAsync(key, range: null, invocation.CancellationToken)
                ?? throw new InvalidOperationException(
                    $"The record does not exist: no key of {UserText.Quote(table.Store.KeyPrefix + layout.KeyTemplate)} has that id."
                );
        if (invocation.Json)
        {
            Terminal.Json(json => Exporter.Write(json, layout, new(id, bytes, expiresAt)));
            return ExitCode.Success;
        }

        Terminal.Line(
            $"{key.Name}{(!table.Placement.GivesOwnKey ? $", from byte {start}" : "")}{(expiresAt is null ? "" : $", expires {expiresAt:u}")}"
        );
        Terminal.Line();
        Terminal.Table(
            ["", "Field", "Type", "Bits", "Value"],
            layout.Fields.Select(
                (field, run) =>
                    (string[])
                        [
                            .. FieldText.Columns(field, run),
                            Terminal.Plain(FieldText.Value(field, bytes, table.Store.Now)),
                        ]
            )
        );
        Terminal.Line();
        BitDiagram
            .Of(layout)
            .Draw(Math.Clamp(bytes.Length, layout.Size, RecordLimits.MaxRecordBytes), ("", bytes));
        return ExitCode.Success;
    }
}
