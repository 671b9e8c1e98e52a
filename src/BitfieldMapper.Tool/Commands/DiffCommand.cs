using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DiffCommand
{
    private static readonly Argument<string> Before = Invocation.RecordArgument("before");
    private static readonly Argument<string> After = Invocation.RecordArgument("after");

    public static Command Create() =>
        Invocation.Attach(
            new("diff", "Compare two layouts, or two folders of layout files. Exits with 1 on a breaking change.")
            {
                Before,
                After,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var changes = await CompareAsync(invocation);
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartArray();
                foreach (var change in changes)
                {
                    json.WriteStartObject();
                    json.WriteBoolean("breaking", change.IsBreaking);
                    json.WriteString("field", change.Field);
                    json.WriteString("message", change.Message);
                    json.WriteEndObject();
                }

                json.WriteEndArray();
            });
        }
        else
        {
            var lines = changes.Select(change =>
                $"{(change.IsBreaking ? "[red]breaking[/]" : "[green]safe[/]    ")}  {Terminal.Plain(change.Message)}"
            );
            lines.DefaultIfEmpty("No changes.").ToList().ForEach(Terminal.Markup);
        }

        return changes.Any(change => change.IsBreaking) ? ExitCode.Finding : ExitCode.Success;
    }

    private static async Task<IReadOnlyList<LayoutChange>> CompareAsync(Invocation invocation)
    {
        var before = invocation.Arguments.GetRequiredValue(Before);
        var after = invocation.Arguments.GetRequiredValue(After);
        if (Directory.Exists(before) && Directory.Exists(after))
        {
            return LayoutFolder.Compare(
                await LayoutFolder.ReadAsync(before, "<before>", invocation.CancellationToken),
                await LayoutFolder.ReadAsync(after, "<after>", invocation.CancellationToken)
            );
        }

        if (Path.EndsInDirectorySeparator(before) || Path.EndsInDirectorySeparator(after))
        {
            throw new IOException("To compare folders, <before> and <after> must both be folders that exist.");
        }

        return Layouts.Compare(
            (await invocation.FindLayoutAsync(Before)).Layout,
            (await invocation.FindLayoutAsync(After)).Layout
        );
    }
}
