namespace BitfieldMapper.Generator;

internal sealed record DurationKind(string TypeName) : TimeKind(TypeName)
{
    public override string Name => "Duration";

    // What a TimeSpan holds.
    public override (long Min, long Max) Readable => (-922_337_203_685_477, 922_337_203_685_477);

    public static MemberKind? Recognise(Declaration declared) =>
        declared.IsOrIsNullable("System.TimeSpan") ? new DurationKind(declared.TypeName) : null;

    public override string Describe(FieldModel field) => $"{field.Range} milliseconds";
}
