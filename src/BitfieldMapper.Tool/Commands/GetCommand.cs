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
        var address = IdArgument.Locate(table, id);
        var (bytes, expiresAt) = await ReadAsync(
            table,
            id,
            address.Key,
            invocation.CancellationToken
        );
        if (invocation.Json)
        {
            Terminal.Json(json => Exporter.Write(json, layout, new(id, bytes, expiresAt)));
            return ExitCode.Success;
        }

        var place = table.Placement.GivesOwnKey ? "" : $", from byte {address.Start}";
        var expiry = expiresAt is null ? "" : $", expires {expiresAt:u}";
        Terminal.Line($"{address.Key.Name}{place}{expiry}");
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

    private static async Task<(byte[] Bytes, DateTimeOffset? ExpiresAt)> ReadAsync(
        RecordTable table,
        RecordId id,
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        if (!table.Placement.GivesOwnKey)
        {
            return ((await table.ReadAsync(id, cancellationToken))!, null);
        }

        var expiresAt = await RecordScan.ExpiryOfAsync(table.Store, key, cancellationToken);
        var bytes = await table.Backend.ReadAsync(key, range: null, cancellationToken)
            ?? throw new InvalidOperationException(
                $"The record does not exist: no key of {UserText.Quote(table.Store.KeyPrefix + table.Layout.KeyTemplate)} has that id."
            );
        return (bytes, expiresAt);
    }
}
