namespace BitfieldMapper;

/// <summary>The column of one field, or of one element of an array.</summary>
internal sealed record CsvColumn(FieldLayout Field, int Index)
{
    public const string Id = "id";
    public const string ExpiresAt = "expiresAt";

    public string Name => Prefix + Field.NameOf(Index);

    /// <summary>With the index's number, which outlives a rename in its enum.</summary>
    public string NumberedName => Field.Length is null ? Name : $"{Prefix}{Field.Name}[{Index}]";

    public string Heading => Name + Field.Meaning.HeadingMark;

    private string Prefix =>
        Field.Name.Equals(Id, StringComparison.OrdinalIgnoreCase)
        || Field.Name.Equals(ExpiresAt, StringComparison.OrdinalIgnoreCase)
            ? "fields."
            : "";

    public static CsvColumn[] Of(RecordLayout layout) =>
        [
            .. layout.Fields.SelectMany(field =>
                Enumerable.Range(0, field.Count).Select(index => new CsvColumn(field, index))
            ),
        ];
}
