using System.CommandLine;
using System.Text.Json;

namespace BitfieldMapper.Tool;

internal static class LayoutsCommand
{
    public static Command Create() =>
        Invocation.Attach(new("layouts", "List the layouts recorded in Redis."), RunAsync);

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var found = await invocation.ListLayoutsAsync();
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartArray();
                foreach (var (prefix, layout) in found)
                {
                    using var document = JsonDocument.Parse(layout.ToJson());
                    json.WriteStartObject();
                    json.WriteString("prefix", prefix);
                    json.WritePropertyName("layout");
                    document.WriteTo(json);
                    json.WriteEndObject();
                }

                json.WriteEndArray();
            });
        }
        else if (found is [])
        {
            Terminal.Line("No layout is recorded. EnsureLayoutAsync is what records one.");
        }
        else
        {
            Terminal.Table(
                ["Record", "Prefix", "Keys", "Size", "Fields"],
                found.Select(item =>
                    Array.ConvertAll(
                        [
                            item.Layout.Name,
                            item.Prefix,
                            item.Layout.KeyTemplate,
                            FieldText.Packing(item.Layout),
                            $"{item.Layout.Fields.Count}",
                        ],
                        Terminal.Plain
                    )
                )
            );
        }

        return ExitCode.Success;
    }
}
