using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class TopCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Field = new("field")
    {
        Description = "A field, or an element such as Skills[2] or Wallet[Gems].",
    };
    private static readonly Option<bool> Lowest = new("--lowest") { Description = "Show the lowest values instead." };

    public static Command Create() =>
        Invocation.Attach(
            new("top", "Show the records with the highest values of a field.")
            {
                Record,
                Field,
                Lowest,
                LimitOption.Records.Option,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var limit = LimitOption.Records.For(invocation);
        var table = await invocation.OpenTableAsync(Record);
        var (declared, index) = FieldName.Parse(invocation.Arguments.GetRequiredValue(Field), table.Layout);
        var field = declared.Element(index);
        var untyped = new RecordCodec<byte[]>(table.Layout, bytes => bytes, bytes => bytes.ToArray());
        var top = new TopN<byte[]>(
            limit,
            new(field, table.Store.Now),
            new(field.Type, ascending: invocation.Arguments.GetValue(Lowest)),
            new(untyped, field, where: null),
            tieBreaker: null
        );
        var strays = new StrayKeys(table);
        var reader = new PageReader(table, progress: null, invocation.CancellationToken) { Unreadable = strays.Add };
        await reader.ReadAsync(top.Consider);
        if (invocation.Json)
        {
            PrintJson(field, top.BestFirst());
        }
        else
        {
            Terminal.Table(
                ["Id", Terminal.Plain(field.Name)],
                top.BestFirst()
                    .Select(entry =>
                        new[] { Terminal.Plain(entry.Id.ToString()), Terminal.Plain(field.Meaning.Show(entry.Number)) }
                    )
            );
        }

        strays.Warn();
        return ExitCode.Success;
    }

    private static void PrintJson(FieldLayout field, IEnumerable<(long Rank, RecordId Id, long Number)> entries) =>
        Terminal.Json(json =>
        {
            json.WriteStartArray();
            foreach (var (_, id, number) in entries)
            {
                json.WriteStartObject();
                json.WriteString("id", id.ToString());
                json.WriteNumber("value", field, number);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
}
