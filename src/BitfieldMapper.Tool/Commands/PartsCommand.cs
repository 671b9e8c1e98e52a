using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class PartsCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(new("parts", "List the values in use of a key template's parts.") { Record }, RunAsync);

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var (prefix, layout) = await invocation.FindLayoutAsync(Record);
        if (layout.Pattern.Parts.Count == 0)
        {
            throw new ArgumentException($"The keys of {layout.Name} have no parts.");
        }

        var store = await invocation.OpenStoreAsync(prefix);
        var inUse = await store.ListPartsAsync(layout, invocation.CancellationToken);
        if (!invocation.Json)
        {
            foreach (var values in inUse)
            {
                Terminal.Line(PartOption.Describe(layout, values));
            }

            return ExitCode.Success;
        }

        Terminal.Json(json =>
        {
            json.WriteStartArray();
            foreach (var values in inUse)
            {
                json.WriteStartObject();
                foreach (var (name, value) in layout.Pattern.Parts.Zip(values))
                {
                    json.WriteString(name, value.ToString());
                }

                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
        return ExitCode.Success;
    }
}
