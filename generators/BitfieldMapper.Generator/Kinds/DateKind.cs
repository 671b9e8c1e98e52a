namespace BitfieldMapper.Generator;

internal sealed record DateKind(string TypeName) : TimeKind(TypeName)
{
    public override string Name => "Date";

    // The years 1 to 9999.
    public override (long Min, long Max) Readable => (-719_162, 2_932_896);

    public static MemberKind? Recognise(Declaration declared) =>
        declared.IsOrIsNullable("System.DateOnly") ? new DateKind(declared.TypeName) : null;

    public override string Describe(FieldModel field) => $"{field.Range} days since 1970-01-01";
}
