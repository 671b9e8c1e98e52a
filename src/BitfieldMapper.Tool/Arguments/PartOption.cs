using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>The values of a key template's parts.</summary>
internal static class PartOption
{
    private const int MaxSuggested = 20;

    public static readonly Option<string[]> Option = new("--part")
    {
        Description = "The value of a part of the key template, such as season=3. Give one for each part.",
        HelpName = "name=value",
    };

    /// <summary>The values in the template's order.</summary>
    public static async Task<RecordId[]> ValuesAsync(Invocation invocation, RecordLayout layout, BitfieldStore store)
    {
        var names = layout.Pattern.Parts;
        var given = Parse(invocation.Arguments.GetValue(Option) ?? [], layout);
        if (given.Count == names.Count)
        {
            return [.. names.Select(name => given[name])];
        }

        var missing = names.Where(name => !given.ContainsKey(name)).Select(name => $"--part {name}=<value>");
        var inUse = await store.ListPartsAsync(layout, invocation.CancellationToken);
        var shown = inUse.Take(MaxSuggested).Select(values => Describe(layout, values)).DefaultIfEmpty("none");
        var more = inUse.Count > MaxSuggested ? "; 'bitfield parts' lists the rest" : "";
        throw new ArgumentException(
            $"{layout.Name} needs {string.Join(' ', missing)}. In use: {string.Join("; ", shown)}{more}."
        );
    }

    public static string Describe(RecordLayout layout, IReadOnlyList<RecordId> values) =>
        string.Join(' ', layout.Pattern.Parts.Zip(values, (name, value) => $"{name}={value}"));

    private static Dictionary<string, RecordId> Parse(string[] options, RecordLayout layout)
    {
        var names = layout.Pattern.Parts;
        var given = new Dictionary<string, RecordId>(StringComparer.OrdinalIgnoreCase);
        foreach (var option in options)
        {
            if (names.Count == 0)
            {
                throw new ArgumentException($"The keys of {layout.Name} have no parts. Leave out --part.");
            }

            if (
                option.Split('=', 2) is not [var name, var value]
                || !names.Contains(name, StringComparer.OrdinalIgnoreCase)
                || !RecordId.IsValid(value)
                || !given.TryAdd(name, value)
            )
            {
                throw new ArgumentException($"--part takes name=value, once for each of: {string.Join(", ", names)}.");
            }
        }

        return given;
    }
}
