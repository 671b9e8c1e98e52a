using System.Text.Json;

namespace BitfieldMapper.Tool;

/// <summary>Fields and their values, for people.</summary>
internal static class FieldText
{
    private const int MaxElements = 64;
    private const int MaxListedBools = 16;
    private const int MaxRuns = 512;

    /// <summary>A record's field, with a count as it stands at a Unix millisecond.</summary>
    public static string Value(FieldLayout field, byte[] record, long now)
    {
        if (field is { Kind: FieldKind.Boolean, Rules.IsNullable: false, Count: > MaxListedBools })
        {
            return RunsOfTrue(field, record) is [_, ..] runs ? $"set: {List(runs, MaxRuns)}" : "none set";
        }

        var values = Enumerable
            .Range(0, field.Count)
            .Select(index => Label(field, index) + Element(field, field.Read(record, index), now));
        return List(values, MaxElements);
    }

    public static string Holds(FieldLayout field)
    {
        var names = field.IndexNames.Select(pair => $"{pair.Key} = {pair.Value}");
        return field.IndexNames.Count == 0
            ? field.Meaning.Holds
            : $"{field.Meaning.Holds}; indexed by {List(names, MaxElements)}";
    }

    public static string Element(FieldLayout field, long bits, long now) =>
        field.IsNull(bits) ? "null" : field.Meaning.ShowAt(bits, now);

    /// <summary>A value that a journal or a result names. Its field may be gone, or have been renamed.</summary>
    public static string Name(string name, int? index, FieldLayout? field) =>
        index is { } element ? $"{name}[{field?.IndexText(element) ?? $"{element}"}]" : name;

    /// <summary>A stored number as it is, unless the member's own units differ from that.</summary>
    public static void WriteNumber(this Utf8JsonWriter json, string name, FieldLayout? field, long number)
    {
        json.WritePropertyName(name);
        if (field?.Meaning.Has(KindTraits.Recoded) == true)
        {
            Exporter.WriteValue(json, field, number);
        }
        else
        {
            json.WriteNumberValue(number);
        }
    }

    public static string Packing(RecordLayout layout) =>
        $"{layout.Size} bytes{(layout.RecordsPerKey is not null ? $", {layout.RecordsPerKey} a key" : "")}";

    private static string Label(FieldLayout field, int index) =>
        field.IndexNames.Count == 0 ? "" : $"{field.IndexText(index)}: ";

    private static string List(IEnumerable<string> items, int most)
    {
        var shown = items.Take(most + 1).ToList();
        return string.Join(", ", shown.Count > most ? shown.Take(most).Append("...") : shown);
    }

    /// <summary>Such as 3, 17-20 and 250. Indexes with names are listed one by one.</summary>
    private static List<string> RunsOfTrue(FieldLayout field, byte[] record)
    {
        var runs = new List<string>();
        for (var index = 0; index < field.Count; index++)
        {
            if (field.Read(record, index) == 0)
            {
                continue;
            }

            var first = index;
            while (field.IndexNames.Count == 0 && index + 1 < field.Count && field.Read(record, index + 1) != 0)
            {
                index++;
            }

            runs.Add(first == index ? field.IndexText(index) : $"{first}-{index}");
        }

        return runs;
    }
}
