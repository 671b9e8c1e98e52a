namespace BitfieldMapper.Tool;

/// <summary>Fields and their values, for people.</summary>
internal static class FieldText
{
    private const int MaxElements = 64;

    /// <summary>
    /// The first columns of a field's row, as markup: its letter, name, type and bits.
    /// </summary>
    public static string[] Columns(FieldLayout field, int run) =>
        [
            BitDiagram.Key(run),
            Terminal.Plain(field.Name),
            Terminal.Plain(field.TypeText),
            $"{field.Offset}-{field.End - 1}",
        ];

    public static string Holds(FieldLayout field) =>
        field.Kind switch
        {
            FieldKind.Boolean => "true or false",
            FieldKind.Enum or FieldKind.Flags => string.Join(
                field.Kind == FieldKind.Flags ? " | " : ", ",
                field.EnumValues.Select(pair => $"{pair.Key} = {pair.Value}")
            ),
            FieldKind.Date => "days since 1970-01-01",
            FieldKind.Timestamp => "Unix seconds",
            _ =>
                $"{field.Type.MinValue} to {field.Type.MaxValue}{(field.Converter is null ? "" : $", through {field.Converter}")}",
        };

    public static string Value(FieldLayout field, byte[] record)
    {
        var shown = Enumerable
            .Range(0, Math.Min(field.Count, MaxElements))
            .Select(index => Element(field, field.Read(record, index)));
        return string.Join(", ", field.Count > MaxElements ? shown.Append("...") : shown);
    }

    public static string Packing(RecordLayout layout) =>
        $"{layout.Size} bytes{(layout.RecordsPerKey is not null ? $", {layout.RecordsPerKey} a key" : "")}";

    private static string Element(FieldLayout field, long bits)
    {
        var names = field.EnumValues.Where(pair => pair.Value == bits).Take(1).ToList();
        if (names is [] && field.Kind == FieldKind.Flags)
        {
            names =
            [
                .. field
                    .EnumValues.Where(pair => long.IsPow2(pair.Value) && (bits & pair.Value) != 0)
                    .DistinctBy(pair => pair.Value),
            ];
        }

        return field.Kind == FieldKind.Boolean ? (bits == 0 ? "false" : "true")
            : names is [_, ..] ? $"{string.Join(" | ", names.Select(pair => pair.Key))} ({bits})"
            : UnixTime.Format(field.Kind, bits) ?? $"{bits}";
    }
}
