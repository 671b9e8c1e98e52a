namespace BitfieldMapper.Generator;

internal sealed record DurationKind(string TypeName) : TimeKind(TypeName)
{
    public override string Name => "Duration";
    public override string? AmountType => IsNullable ? null : TypeName;

    // What a TimeSpan holds.
    public override (long Min, long Max) Readable => (-922_337_203_685_477, 922_337_203_685_477);

    public static MemberKind? Recognise(Declaration declared) =>
        declared.IsOrIsNullable("System.TimeSpan") ? new DurationKind(declared.TypeName) : null;

    public override string Describe(FieldModel field) => $"{field.Range} milliseconds";

    public override (string[] Verbs, string Why)? Refusal(FieldModel field) =>
        IsNullable
            ? (["Increment", "Spend"], "A nullable TimeSpan cannot hold zero, which a sum can be. Make it a TimeSpan.")
            : null;
}
