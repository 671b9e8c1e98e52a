using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class TopCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Field = new("field")
    {
        Description = "A field, or an element such as Skills[2].",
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
        var field = Alone(FieldName.Parse(invocation.Arguments.GetRequiredValue(Field), table.Layout));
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
            PrintJson(top.BestFirst());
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

    /// <summary>An array's element as a field of its own.</summary>
    private static FieldLayout Alone(FieldName name)
    {
        var field = name.Field;
        return new(
            $"{name}",
            field.Type,
            field.OffsetOf(name.Index),
            field.Overflow,
            field.Kind,
            length: null,
            field.Converter,
            field.EnumValues
        )
        {
            Rules = field.Rules,
            Move =
                field.Move is { } move && field.Moves(name.Index)
                    ? new(move.Type, move.OffsetOf(name.Index), length: null, move.HasStarted)
                    : null,
        };
    }

    private static void PrintJson(IEnumerable<(long Rank, RecordId Id, long Number)> entries) =>
        Terminal.Json(json =>
        {
            json.WriteStartArray();
            foreach (var (_, id, number) in entries)
            {
                json.WriteStartObject();
                json.WriteString("id", id.ToString());
                json.WriteNumber("value", number);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
}
