using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class ListCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(
            new("list", "Show the records with the lowest ids.")
            {
                Record,
                LimitOption.Records.Option,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var limit = LimitOption.Records.For(invocation);
        var table = await invocation.OpenTableAsync(Record);
        var strays = new StrayKeys(table);
        var scan = new RecordScan(table, withExpiry: invocation.Json) { Unreadable = strays.Add };
        var kept = new PriorityQueue<StoredRecord, RecordId>(
            Comparer<RecordId>.Create((a, b) => RecordId.Compare(b, a))
        );
        var total = 0L;
        await foreach (var record in scan.RunAsync(invocation.CancellationToken).SelectMany(group => group))
        {
            // Copied, so that a record does not keep its page alive.
            kept.Enqueue(record with { Bytes = record.Bytes.ToArray() }, record.Id);
            if (++total > limit)
            {
                kept.Dequeue();
            }
        }

        var records = kept
            .UnorderedItems.Select(item => item.Element)
            .OrderBy(record => record.Id, RecordId.Order)
            .ToList();
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartArray();
                records.ForEach(record => Exporter.Write(json, table.Layout, record));
                json.WriteEndArray();
            });
        }
        else
        {
            Terminal.Table(
                ["Id", .. table.Layout.Fields.Select(field => Terminal.Plain(field.Name))],
                records.Select(record => Row(table, record))
            );
            Terminal.Line($"Showing {records.Count:N0} of {total:N0}.");
        }

        if (table.Source is not null)
        {
            Terminal.Warn("These are only the records that are loaded. Their database has them all.");
        }

        strays.Warn();
        return ExitCode.Success;
    }

    private static string[] Row(RecordTable table, StoredRecord record)
    {
        var bytes = record.Bytes.ToArray();
        var values = table.Layout.Fields.Select(field => FieldText.Value(field, bytes, table.Store.Now));
        return [.. values.Prepend(record.Id.ToString()).Select(Terminal.Plain)];
    }
}
