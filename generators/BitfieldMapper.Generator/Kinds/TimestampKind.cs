namespace BitfieldMapper.Generator;

internal sealed record TimestampKind(string TypeName, bool IsDateTime) : TimeKind(TypeName)
{
    public override string Name => "Timestamp";

    // The years 1 to 9999.
    public override (long Min, long Max) Readable => (-62_135_596_800, 253_402_300_799);

    public static MemberKind? Recognise(Declaration declared)
    {
        var isDateTime = declared.IsOrIsNullable("System.DateTime");
        return isDateTime || declared.IsOrIsNullable("System.DateTimeOffset")
            ? new TimestampKind(declared.TypeName, isDateTime)
            : null;
    }

    public override string Describe(FieldModel field) => $"{field.Range} Unix seconds";

    public override string CodecCall(string arguments) =>
        IsDateTime ? $"ForDateTime({arguments})" : $"ForTimestamp({arguments})";
}
