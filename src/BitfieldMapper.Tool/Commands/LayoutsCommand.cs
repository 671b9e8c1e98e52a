using System.CommandLine;
using System.Text.Json;

namespace BitfieldMapper.Tool;

internal static class LayoutsCommand
{
    private static readonly Option<string> Assembly = new("--assembly")
    {
        Description = "List the records of a built assembly instead. This needs no server.",
        HelpName = "dll",
    };

    private static readonly Option<string> Output = new("--output", "-o")
    {
        Description = "With --assembly, write a layout file for each record into this folder.",
        HelpName = "folder",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("layouts", "List the layouts recorded in Redis, or those of an assembly.") { Assembly, Output },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var folder = invocation.Arguments.GetValue(Output);
        if (invocation.Arguments.GetValue(Assembly) is not { } assembly)
        {
            return folder is null
                ? Print(invocation, await invocation.ListLayoutsAsync())
                : throw new ArgumentException("--output needs --assembly. For a recorded layout, use 'show --json'.");
        }

        var declared = AssemblyLayouts.Read(assembly, Assembly.Name);
        if (folder is not null)
        {
            await LayoutFolder.WriteAsync(folder, declared, invocation.CancellationToken);
        }

        return Print(invocation, declared.ConvertAll(found => ("", found.Layout)));
    }

    private static int Print(Invocation invocation, List<(string Prefix, RecordLayout Layout)> found)
    {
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
                ["Record", "Prefix", "Keys", "Size", "Fields", "Rules"],
                found.Select(item =>
                    Array.ConvertAll(
                        [
                            item.Layout.Name,
                            item.Prefix,
                            item.Layout.KeyTemplate,
                            FieldText.Packing(item.Layout),
                            $"{item.Layout.Fields.Count}",
                            RuleText.Of(item.Layout.Rules),
                        ],
                        Terminal.Plain
                    )
                )
            );
            foreach (var (prefix, layout) in found)
            {
                var under = prefix is "" ? "" : $" under {UserText.Quote(prefix)}";
                MoveText.PrintStages(layout, owner: $"{layout.Name}{under}: ");
            }
        }

        return ExitCode.Success;
    }
}
