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
            FieldKind.Duration => "milliseconds",
            FieldKind.Refilling => $"0 to {field.Refill!.Max}, as the moment at which it is full",
            FieldKind.Resetting => $"{field.Bounds.Min} to {field.Bounds.Max} in a period",
            FieldKind.Converted =>
                $"{field.Bounds.Min} to {field.Bounds.Max} raw, through {field.Converter}",
            _ => $"{field.Bounds.Min} to {field.Bounds.Max}",
        };

    /// <summary>A record's field, with a count as it stands at a Unix millisecond.</summary>
    public static string Value(FieldLayout field, byte[] record, long now)
    {
        var shown = Enumerable
            .Range(0, Math.Min(field.Count, MaxElements))
            .Select(index => Element(field, field.Read(record, index), now));
        return string.Join(", ", field.Count > MaxElements ? shown.Append("...") : shown);
    }

    public static string Element(FieldLayout field, long bits, long now)
    {
        if (FieldValues.IsNull(field, bits))
        {
            return "null";
        }

        var value = field.ValueAt(bits, now);
        if (field.Refill is { } refill)
        {
            var until = value < refill.Max ? $", full at {FieldValues.Spell(field, bits)}" : "";
            return $"{value} of {refill.Max}{until}";
        }

        return field.Reset is null ? Number(field, value) : $"{value} of {field.Bounds.Max}";
    }

    /// <summary>A stored number, or the present value of a count.</summary>
    public static string Number(FieldLayout field, long number) =>
        field.Kind switch
        {
            FieldKind.Boolean => number == 0 ? "false" : "true",
            FieldKind.Enum or FieldKind.Flags => Named(field, number),
            FieldKind.Converted => $"{number} (raw)",
            FieldKind.Duration => $"{number} ms",
            _ => UnixTime.Format(field.Kind, number) ?? $"{number}",
        };

    public static string Packing(RecordLayout layout) =>
        $"{layout.Size} bytes{(layout.RecordsPerKey is not null ? $", {layout.RecordsPerKey} a key" : "")}";

    private static string Named(FieldLayout field, long bits)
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

        if (names is [])
        {
            return $"{bits}";
        }

        return $"{string.Join(" | ", names.Select(pair => pair.Key))} ({bits})";
    }
}
