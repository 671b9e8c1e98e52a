namespace BitfieldMapper.Tool;

/// <summary>Fields and their values, for people.</summary>
internal static class FieldText
{
    private const int MaxElements = 64;

    /// <summary>A record's field, with a count as it stands at a Unix millisecond.</summary>
    public static string Value(FieldLayout field, byte[] record, long now)
    {
        var shown = Enumerable
            .Range(0, Math.Min(field.Count, MaxElements))
            .Select(index => Element(field, field.Read(record, index), now));
        return string.Join(", ", field.Count > MaxElements ? shown.Append("...") : shown);
    }

    public static string Element(FieldLayout field, long bits, long now) =>
        FieldValues.IsNull(field, bits) ? "null" : field.Meaning.ShowAt(bits, now);

    /// <summary>Such as <c>Gold</c>, or <c>Skills[2]</c>.</summary>
    public static string Name(string field, int? index) => index is null ? field : $"{field}[{index}]";

    public static string Packing(RecordLayout layout) =>
        $"{layout.Size} bytes{(layout.RecordsPerKey is not null ? $", {layout.RecordsPerKey} a key" : "")}";
}
