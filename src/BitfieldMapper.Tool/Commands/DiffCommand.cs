using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class DiffCommand
{
    private static readonly Argument<string> Before = Session.RecordArgument("before");
    private static readonly Argument<string> After = Session.RecordArgument("after");

    public static Command Create() =>
        Session.Attach(new("diff", "Compare two layouts. Exits with 1 on a breaking change.") { Before, After }, RunAsync);

    private static async Task<int> RunAsync(Session session)
    {
        var changes = Layouts.Compare((await session.FindLayoutAsync(Before)).Layout, (await session.FindLayoutAsync(After)).Layout);
        if (session.Json)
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
            var lines = changes.Select(
                change => $"{(change.IsBreaking ? "[red]breaking[/]" : "[green]safe[/]    ")}  {Terminal.Plain(change.Message)}");
            lines.DefaultIfEmpty("No changes.").ToList().ForEach(Terminal.Markup);
        }

        return changes.Any(change => change.IsBreaking) ? ExitCode.Finding : ExitCode.Success;
    }
}
