namespace BitfieldMapper;

/// <summary>The column of one field, or of one element of an array.</summary>
internal sealed record CsvColumn(FieldLayout Field, int Index)
{
    public const string Id = "id";
    public const string ExpiresAt = "expiresAt";

    public string Name
    {
        get
        {
            var isTaken =
                Field.Name.Equals(Id, StringComparison.OrdinalIgnoreCase)
                || Field.Name.Equals(ExpiresAt, StringComparison.OrdinalIgnoreCase);
            var name = isTaken ? $"fields.{Field.Name}" : Field.Name;
            return Field.Length is null ? name : $"{name}[{Index}]";
        }
    }

    public string Heading => Name + Field.Meaning.HeadingMark;

    public static CsvColumn[] Of(RecordLayout layout) =>
        [
            .. layout.Fields.SelectMany(field =>
                Enumerable.Range(0, field.Count).Select(index => new CsvColumn(field, index))
            ),
        ];
}
