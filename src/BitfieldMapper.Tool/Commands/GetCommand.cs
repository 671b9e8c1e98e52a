using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class GetCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Id = IdArgument.Create();

    public static Command Create() =>
        Invocation.Attach(
            new("get", "Show a record's values and bits. With --json, print it as a line of an export.")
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
        var (bytes, expiresAt) = await ReadAsync(table, id, address.Key, invocation.CancellationToken);
        WarnOfBothPlaces(layout, address, bytes);
        if (invocation.Json)
        {
            Terminal.Json(json => Exporter.Write(json, layout, new(id, bytes, expiresAt)));
            return ExitCode.Success;
        }

        var place = table.Placement.GivesOwnKey ? "" : $", from byte {address.Start}";
        var expiry = (expiresAt, table.Source) switch
        {
            (null, null) => "",
            (null, _) => ", unsaved",
            (_, null) => $", expires {expiresAt:u}",
            _ => $", saved, unloads {expiresAt:u}",
        };
        Terminal.Line($"{address.Key.Name}{place}{expiry}");
        Terminal.Line();
        Terminal.Table(
            ["", "Field", "Type", "Bits", "Value"],
            LayoutRun.AllOf(layout).Where(run => !run.IsRetired).Select(run => Row(run, bytes, table.Store.Now))
        );
        MoveText.PrintStages(layout);
        Terminal.Line();
        BitDiagram.Of(layout).Draw(Math.Clamp(bytes.Length, layout.Size, RecordLimits.MaxRecordBytes), ("", bytes));
        return ExitCode.Success;
    }

    // A field's own row has the value that the game reads, wherever that is.
    private static string[] Row(LayoutRun run, byte[] record, long now)
    {
        var value = FieldText.Value(run.Place, record, now);
        if (run.IsOldPlace)
        {
            var isEmpty = Enumerable.Range(0, run.Place.Count).All(index => run.Place.Read(record, index) == 0);
            value = isEmpty ? "(empty)" : $"{value} (not moved)";
        }

        return [.. run.Columns, Terminal.Plain(value)];
    }

    private static void WarnOfBothPlaces(RecordLayout layout, RecordAddress address, byte[] record)
    {
        foreach (var field in layout.MovingFields)
        {
            var values = Enumerable.Range(0, field.Move!.Count).Select(index => new MovingValue(field, index));
            if (MovingValue.FindConflict([.. values], address, record) is { } conflict)
            {
                Terminal.Warn(conflict.Message);
            }
        }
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
            ?? throw table.Source?.NotLoaded(id)
                ?? new InvalidOperationException(
                    $"The record does not exist: no key of {UserText.Quote(table.Store.KeyPrefix + table.Layout.KeyTemplate)} has that id."
                );
        return (bytes, expiresAt);
    }
}
